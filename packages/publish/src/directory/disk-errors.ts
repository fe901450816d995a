import { ReleaseError, hasCode, messageOf } from '@orb/core';

/** Explains a failed write under `root`; any other error is returned as it is. */
export function explainWriteFailure(error: unknown, root: string): unknown {
  const failure = (code: string, cause: string, remedy: string): ReleaseError =>
    new ReleaseError(code, `${cause} (${messageOf(error)}).`, `${remedy}, then run it again.`);
  if (hasCode(error, 'ENOSPC', 'EDQUOT', 'EFBIG')) {
    return failure('destination-full', `There is no room in ${root}`, 'Free some space');
  }
  if (hasCode(error, 'EROFS', 'EACCES', 'EPERM')) {
    const remedy = 'Give this user write access or choose another path';
    return failure('destination-read-only', `${root} cannot be written to`, remedy);
  }
  if (hasCode(error, 'ENOTDIR', 'EEXIST', 'ENOTEMPTY', 'EXDEV', 'ELOOP', 'ENAMETOOLONG')) {
    const remedy = 'Move away what is in the way or choose another path';
    return failure('destination-unusable', `${root} cannot hold the release`, remedy);
  }
  return error;
}

/** `undefined` where the path is not there. */
export async function unlessMissing<T>(work: Promise<T>): Promise<T | undefined> {
  try {
    return await work;
  } catch (error) {
    if (hasCode(error, 'ENOENT', 'ENOTDIR')) return undefined;
    throw error;
  }
}
