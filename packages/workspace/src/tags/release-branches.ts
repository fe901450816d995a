import { refsUnder } from '@orb/git';
import picomatch from 'picomatch/posix';
import { type Clone, remoteOf } from '../workspace';
import type { ReleaseHistory } from './release-tags';

export const BRANCH_REFS = 'refs/heads/';

/** The commit at the tip of each branch, by the branch's name. */
export type BranchTips = ReadonlyMap<string, string>;

function isGlob(pattern: string): boolean {
  return /[*?[{]/.test(pattern);
}

function matches(pattern: string, branch: string): boolean {
  return pattern === branch || (isGlob(pattern) && picomatch(pattern)(branch));
}

export function isReleaseBranch({ options }: Pick<Clone, 'options'>, branch: string): boolean {
  return options.branches.some((pattern) => matches(pattern, branch));
}

/**
 * The remote's branches as last fetched, or with no remote this clone's. After a sync, only the
 * release branches are fresh, and those that the remote has deleted are left out.
 */
export function branchTips(clone: Clone, { refs, official }: ReleaseHistory): BranchTips {
  const remote = remoteOf(clone);
  const isCurrent = (branch: string): boolean =>
    !official || (official.has(BRANCH_REFS + branch) && isReleaseBranch(clone, branch));
  return new Map(
    refsUnder(refs, remote ? `refs/remotes/${remote}/` : BRANCH_REFS)
      .filter(([branch]) => !remote || (branch !== 'HEAD' && isCurrent(branch)))
      .map(([branch, { commit }]) => [branch, commit]),
  );
}

/**
 * Tells the trunk's name, or its names where it is a glob. It is the first entry of `branches` that
 * exists, so that `["main", "master"]` serves either. A clone that is not `complete` may merely lack
 * the trunk, and does not take a glob of maintenance branches for it.
 */
export function trunkMatcher(
  { options: { branches } }: Pick<Clone, 'options'>,
  known: readonly string[],
  complete: boolean,
): (branch: string) => boolean {
  const trunk =
    branches.find(
      (pattern, index) =>
        (complete || index === 0 || !isGlob(pattern)) &&
        known.some((name) => matches(pattern, name)),
    ) ?? branches[0];
  return (branch) => trunk !== undefined && matches(trunk, branch);
}
