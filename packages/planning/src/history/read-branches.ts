import {
  type BranchTips,
  type Clone,
  type ReleaseHistory,
  type Workspace,
  branchTips,
  ciBranch,
  isReleaseBranch,
  remoteOf,
  syncBranches,
  trunkMatcher,
} from '@orb/workspace';
import { BranchMap } from './branch-map';

export type Checkout = Clone & Pick<Workspace, 'env'>;

/** By the refs that they were read from, so that all components share them. */
const firstLooks = new WeakMap<object, Promise<BranchMap>>();
const secondLooks = new WeakMap<object, Promise<BranchMap>>();

function once<T>(known: WeakMap<object, T>, history: ReleaseHistory, read: () => T): T {
  const key = history.official ?? history.refs;
  const value = known.get(key) ?? read();
  known.set(key, value);
  return value;
}

async function mapOf(
  clone: Checkout,
  history: ReleaseHistory,
  tips: BranchTips,
): Promise<BranchMap> {
  const { head, branch } = clone.repository;
  const graph = await history.graph([head, ...tips.values()]);
  const isRelease = (name: string): boolean => isReleaseBranch(clone, name);
  const named = branch !== undefined && isRelease(branch) ? branch : ciBranch(clone.env);
  const complete = history.official !== undefined || remoteOf(clone) === undefined;
  const isTrunk = trunkMatcher(clone, [...tips.keys()], complete);
  return new BranchMap(graph, head, { tips, named, isRelease, isTrunk });
}

/**
 * The branches, as surely as is needed to place `commits`. Before a run that may use the network
 * takes one of them for rewritten, it asks the remote again, and for every branch.
 */
export async function readBranches(
  clone: Checkout,
  history: ReleaseHistory,
  commits: readonly string[],
): Promise<BranchMap> {
  const map = await once(firstLooks, history, () =>
    mapOf(clone, history, branchTips(clone, history)),
  );
  const remote = history.official && remoteOf(clone);
  if (!remote || commits.every((commit) => map.isOnReleaseBranch(commit))) return map;
  return once(secondLooks, history, async () =>
    mapOf(clone, history, await syncBranches(clone, remote, history.refs)),
  );
}
