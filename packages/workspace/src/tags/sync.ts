import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { CLAIM_REFS, ReleaseError, TAG_REFS } from '@orb/core';
import { withMutex } from '@orb/disk';
import { type Refs, fetchRefs, localRefs, openRepository, refsUnder, remoteRefs } from '@orb/git';
import { type Clone, remoteOf } from '../workspace';
import { BRANCH_REFS, type BranchTips, isReleaseBranch } from './release-branches';

const FETCH_TRIES = 3;

export interface Synced {
  /** The record of what is released: the remote's refs, or with no remote this clone's. */
  readonly official: Refs;
  /** This clone's refs before the fetch. */
  readonly local: Refs;
}

/** Keeps parallel tasks in one clone from fighting over git's locks. */
export function withRefLock<T>(clone: Clone, work: () => Promise<T>): Promise<T> {
  return withMutex(join(clone.stateDirectory, 'locks', 'refs'), work);
}

/** What to fetch so that this clone has all that the remote has, without moving any tag. */
function refspecsFor(clone: Clone, remote: string, { official, local }: Synced): string[] {
  const refspecs: string[] = [];
  for (const prefix of [TAG_REFS, CLAIM_REFS]) {
    const differing = refsUnder(official, prefix).filter(
      ([name, ref]) => local.get(prefix + name)?.id !== ref.id,
    );
    const clashing = differing.filter(([name]) => local.has(prefix + name));
    if (differing.length > clashing.length) refspecs.push(`${prefix}*:${prefix}*`);
    for (const [name, ref] of clashing) refspecs.push(`^${prefix}${name}`, ref.id);
  }
  for (const [branch, ref] of refsUnder(official, BRANCH_REFS)) {
    const tracking = `refs/remotes/${remote}/${branch}`;
    if (isReleaseBranch(clone, branch) && local.get(tracking)?.id !== ref.id) {
      refspecs.push(`+${BRANCH_REFS}${branch}:${tracking}`);
    }
  }
  return refspecs;
}

async function fetchWhatIsLacking(clone: Clone, remote: string): Promise<Synced> {
  const { root } = clone.repository;
  const isShallow = async (): Promise<boolean> =>
    clone.repository.shallow && (await openRepository(root)).shallow;
  const patterns = [TAG_REFS, CLAIM_REFS, BRANCH_REFS].map((prefix) => `${prefix}*`);
  const [official, local] = [await remoteRefs(root, remote, patterns), await localRefs(root)];
  const refspecs = refspecsFor(clone, remote, { official, local });
  const shallow = await isShallow();
  // Git deepens nothing unless something is asked for.
  const [anyBranch] = refsUnder(official, BRANCH_REFS);
  if (shallow && anyBranch) refspecs.push(BRANCH_REFS + anyBranch[0]);
  if (shallow) clone.reporter.info(`This clone is shallow: fetching its history from ${remote}.`);
  if (refspecs.length === 0 && !shallow) return { official, local };
  if (refspecs.length > 0) await fetchRefs(root, remote, refspecs, shallow);
  if (await isShallow())
    throw shallowClone(`${remote} lacks it too: use a remote with the whole history.`);
  // A tag that was pushed between the listing and the fetch is the remote's too.
  const late = [...(await localRefs(root))].filter(
    ([name]) => !local.has(name) && (name.startsWith(TAG_REFS) || name.startsWith(CLAIM_REFS)),
  );
  return { official: new Map([...late, ...official]), local };
}

export function shallowClone(remedy: string): ReleaseError {
  const cause = 'This clone is shallow, and baselines can only be found in the whole history.';
  return new ReleaseError('shallow-clone', cause, remedy);
}

/** Fetches the tags, claims, release branches and history that this clone lacks. */
export async function syncWithRemote(clone: Clone): Promise<Synced> {
  const remote = remoteOf(clone);
  if (!remote) {
    if (clone.repository.shallow) throw shallowClone('Add the remote that it was cloned from.');
    const local = await localRefs(clone.repository.root);
    return { official: local, local };
  }
  return withRefLock(clone, async () => {
    for (let tries = 1; ; tries++) {
      try {
        return await fetchWhatIsLacking(clone, remote);
      } catch (error) {
        // A git of someone else's, or of a job that was killed, may hold a lock for a moment.
        if (tries === FETCH_TRIES || !/cannot lock|\.lock'/.test(String(error))) throw error;
        await sleep(300 * tries);
      }
    }
  });
}

/** One tag and its claim as the remote has them, with their objects fetched but no history. */
export async function syncTag(clone: Clone, refs: readonly string[]): Promise<Synced> {
  const { root } = clone.repository;
  const remote = remoteOf(clone);
  const local = await localRefs(root);
  if (!remote) return { official: local, local };
  const official = await remoteRefs(
    root,
    remote,
    refs.map((ref) => `${ref}*`),
  );
  const lacking = refs.filter(
    (ref) => official.has(ref) && official.get(ref)?.id !== local.get(ref)?.id,
  );
  if (lacking.length > 0) await withRefLock(clone, () => fetchRefs(root, remote, lacking));
  return { official, local };
}

/**
 * Every branch of the remote as it is now, with its commits fetched. Listed after the tags, these
 * hold every release whose history has not been rewritten, whatever was pushed meanwhile.
 */
export async function syncBranches(clone: Clone, remote: string, local: Refs): Promise<BranchTips> {
  const { root } = clone.repository;
  const branches = refsUnder(await remoteRefs(root, remote, [`${BRANCH_REFS}*`]), BRANCH_REFS);
  const known = new Set([...local.values()].map(({ commit }) => commit));
  const lacking = branches.map(([, { commit }]) => commit).filter((commit) => !known.has(commit));
  if (lacking.length > 0) await withRefLock(clone, () => fetchRefs(root, remote, lacking));
  return new Map(branches.map(([branch, { commit }]) => [branch, commit]));
}
