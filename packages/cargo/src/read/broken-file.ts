import { type FileTree, ReleaseError, type TreeEntry, hasCode, tooLarge } from '@orb/core';

/**
 * A fault in a file's content, as opposed to a failure to read it. Only this kind of error may
 * turn into an `unknown` reason at a baseline.
 */
export class BrokenFile extends ReleaseError {}

export function brokenAt(path: string, line: number, cause: string): BrokenFile {
  const message = `${path}:${line}: ${cause}`;
  return path.endsWith('Cargo.lock')
    ? new BrokenFile(
        'invalid-lockfile',
        message,
        'Restore the file, or let Cargo write it again, and commit it.',
      )
    : new BrokenFile('invalid-manifest', message, 'Correct the file and commit it.');
}

export async function readWithin(
  tree: FileTree,
  file: { path: string; entry: TreeEntry },
  limit: number,
): Promise<Buffer> {
  try {
    return await tree.read(file.entry, limit);
  } catch (error) {
    if (!hasCode(error, 'too-large')) throw error;
    const { code, message, remedy } = tooLarge(file.path, limit);
    throw new BrokenFile(code, message, remedy);
  }
}

/** For `catch`: hands back a broken file, and lets every other failure through. */
export function onlyBroken(error: unknown): BrokenFile {
  if (error instanceof BrokenFile) return error;
  throw error;
}
