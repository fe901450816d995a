import { type Refs, refsUnder } from '@orb/git';
import picomatch from 'picomatch/posix';
import { type Workspace, remoteOf } from '../workspace';

export const BRANCH_REFS = 'refs/heads/';

export function isReleaseBranch({ options }: Workspace, branch: string): boolean {
  return options.branches.some(
    (pattern) => pattern === branch || (/[*?[{]/.test(pattern) && picomatch(pattern)(branch)),
  );
}

/** The commits at the tips of the release branches: the remote's, as last fetched, if there is one. */
export function releaseBranchTips(workspace: Workspace, local: Refs): string[] {
  const remote = remoteOf(workspace);
  return refsUnder(local, remote ? `refs/remotes/${remote}/` : BRANCH_REFS)
    .filter(([branch]) => isReleaseBranch(workspace, branch))
    .map(([, ref]) => ref.commit);
}
