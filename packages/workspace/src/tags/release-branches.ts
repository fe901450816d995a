import { type Refs, refsUnder } from '@orb/git';
import picomatch from 'picomatch/posix';
import { type Clone, remoteOf } from '../workspace';

export const BRANCH_REFS = 'refs/heads/';

export function isReleaseBranch({ options }: Clone, branch: string): boolean {
  return options.branches.some(
    (pattern) => pattern === branch || (/[*?[{]/.test(pattern) && picomatch(pattern)(branch)),
  );
}

/** The commits at the tips of the release branches: the remote's, as last fetched, if there is one. */
export function releaseBranchTips(clone: Clone, local: Refs): string[] {
  const remote = remoteOf(clone);
  return refsUnder(local, remote ? `refs/remotes/${remote}/` : BRANCH_REFS)
    .filter(([branch]) => isReleaseBranch(clone, branch))
    .map(([, ref]) => ref.commit);
}
