import { ReleaseError } from '@orb/core';

/** Nx prints a plugin's errors with their stack, so an expected one gets none. */
export function forNx(error: unknown): unknown {
  if (!(error instanceof ReleaseError)) return error;
  const plain = new Error(`nx-orb-release: ${error.message} ${error.remedy}`);
  plain.stack = plain.message;
  return plain;
}
