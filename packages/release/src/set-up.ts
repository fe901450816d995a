import { hasCode, isOrbRelease } from '@orb/core';
import { localRefs, openRepository } from '@orb/git';
import { releaseTags } from './records/release-tags';

export interface RepositoryHints {
  /** The latest orb release that a tag ends in. They run in alphabetical order. */
  readonly orbRelease: string | undefined;
  /** The first of main, master and trunk that exists. */
  readonly defaultBranch: string | undefined;
  /** Where the folder lies in its repository. */
  readonly prefix: string;
}

/** What a repository says about how to set the plugin up. A new folder says nothing. */
export async function readHints(folder: string): Promise<RepositoryHints> {
  try {
    const [{ prefix }, refs] = [await openRepository(folder), await localRefs(folder)];
    const suffixes = releaseTags(refs).flatMap(({ orbRelease }) => orbRelease ?? []);
    const exists = (branch: string): boolean =>
      refs.has(`refs/heads/${branch}`) || refs.has(`refs/remotes/origin/${branch}`);
    return {
      orbRelease: suffixes.filter(isOrbRelease).sort().at(-1),
      defaultBranch: ['main', 'master', 'trunk'].find(exists),
      prefix,
    };
  } catch (error) {
    if (!hasCode(error, 'not-a-repository', 'no-commits')) throw error;
    return { orbRelease: undefined, defaultBranch: undefined, prefix: '' };
  }
}
