import { hasCode, isOrbRelease } from '@orb/core';
import { localRefs, openRepository, tryGit } from '@orb/git';
import { releaseTags } from './tags/release-tags';

const ORIGIN = 'refs/remotes/origin/';

export interface RepositoryHints {
  /** The latest orb release that a tag ends in. They run in alphabetical order. */
  readonly orbRelease: string | undefined;
  /** The remote's default branch, or else the first of main, master and trunk, or else the current one. */
  readonly defaultBranch: string | undefined;
  /** Where the folder lies in its repository. */
  readonly prefix: string;
}

/** What a repository says about how to set the plugin up. A new folder says nothing. */
export async function readHints(folder: string): Promise<RepositoryHints> {
  try {
    const [{ prefix, branch: current }, refs] = [
      await openRepository(folder),
      await localRefs(folder),
    ];
    const suffixes = releaseTags(refs).flatMap(({ orbRelease }) => orbRelease ?? []);
    const exists = (branch: string): boolean =>
      refs.has(`refs/heads/${branch}`) || refs.has(ORIGIN + branch);
    const originHead = await tryGit(folder, ['symbolic-ref', '--quiet', `${ORIGIN}HEAD`]);
    const stated = originHead.stdout.toString().trim().slice(ORIGIN.length);
    return {
      orbRelease: suffixes.filter(isOrbRelease).sort().at(-1),
      defaultBranch: [stated, 'main', 'master', 'trunk'].find(exists) ?? current,
      prefix,
    };
  } catch (error) {
    if (!hasCode(error, 'not-a-repository', 'no-commits')) throw error;
    // A repository without a commit still has a root.
    const shown = await tryGit(folder, ['rev-parse', '--show-prefix']);
    const prefix = shown.stdout.toString().replace(/\/?\n$/, '');
    return { orbRelease: undefined, defaultBranch: undefined, prefix };
  }
}
