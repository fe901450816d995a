import { git } from '@orb/git';
import type { BuildRequest } from '../build-request';

/** In seconds since 1970. It stands in for the clock wherever a package holds a date. */
export async function commitTime({ repositoryRoot, commit }: BuildRequest): Promise<number> {
  const args = ['show', '--no-patch', '--no-show-signature', '--format=%ct', commit];
  return Number(await git(repositoryRoot, args));
}
