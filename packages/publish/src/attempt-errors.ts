import { ReleaseError } from '@orb/core';

export function attemptGone(tag: string, place: string): ReleaseError {
  return new ReleaseError(
    'attempt-gone',
    `The files prepared for ${tag} are no longer at ${place}: another job took them away.`,
    'Run the command again.',
  );
}

export function attemptIncomplete(tag: string, place: string): ReleaseError {
  return new ReleaseError(
    'attempt-incomplete',
    `Not all files of ${tag} have arrived at ${place}, so it cannot be published.`,
    'Wait for the job that is storing them, or run the command again.',
  );
}

export function noSuchFile(name: string, place: string): ReleaseError {
  return new ReleaseError(
    'file-missing',
    `There is no file ${name} in ${place}.`,
    'Run `orb-release verify` on its tag to see what the release should hold.',
  );
}
