/** An expected failure: shown as its cause and its remedy, never with a stack trace. */
export class ReleaseError extends Error {
  override readonly name = 'ReleaseError';

  constructor(
    /** Stable, in kebab case, and listed in docs/errors.md. */
    readonly code: string,
    message: string,
    readonly remedy: string,
  ) {
    super(message);
  }
}

export interface Failure {
  readonly code: string;
  readonly message: string;
  readonly remedy: string;
}

export function hasCode(error: unknown, ...codes: string[]): boolean {
  return error instanceof Error && 'code' in error && codes.includes(String(error.code));
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Any thrown value as plain data. */
export function toFailure(error: unknown): Failure {
  if (error instanceof ReleaseError) {
    return { code: error.code, message: error.message, remedy: error.remedy };
  }
  if (error instanceof Error && 'syscall' in error) {
    return {
      code: 'system',
      message: error.message,
      remedy: 'Check the path, its permissions and the free space, then run the command again.',
    };
  }
  return {
    code: 'internal',
    message: messageOf(error),
    remedy: 'This is a bug in nx-orb-release. Please report it, with ORB_RELEASE_DEBUG=1 set.',
  };
}

/** The command or the call itself is wrong, whatever the repository holds. */
export function usage(cause: string, remedy: string): ReleaseError {
  return new ReleaseError('usage', cause, remedy);
}
