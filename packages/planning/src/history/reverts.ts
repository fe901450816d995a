import { type Change, groupBy, parseChanges } from '@orb/core';
import { type Graph, ancestry } from './branch-map';

/** The history around a range of commits. */
export interface Past {
  /** Of the commits in the range. */
  readonly parents: Graph;
  /** The commit that a short or whole id names, if it is in the range or before it. */
  find(id: string): Promise<string | undefined>;
  /** What a commit's message says. */
  read(commit: string): Promise<Change[]>;
  /** What a commit changed in the component, with all that it merged. */
  changesOf(commit: string): Promise<Change[]>;
}

/** A host adds the pull request's number to a squash's title, and leaves it out of the revert's. */
export function bare(title: string): string {
  return title.replace(/^Reapply "(.*)"/, 'Revert "Revert "$1""').replace(/ \([#!]\d+\)/g, '');
}

async function targetsOf({ reverts }: Change, past: Past): Promise<string[]> {
  const inRange = (id: string): string | undefined =>
    [...past.parents.keys()].find((commit) => commit.startsWith(id));
  const found = await Promise.all(
    (reverts?.commits ?? []).map(async (id) => inRange(id) ?? past.find(id)),
  );
  return found.filter((commit) => commit !== undefined);
}

/** Reverting a merge reverts all that it brought. */
function withMerged({ parents }: Past, commit: string): string[] {
  const [first, ...others] = parents.get(commit) ?? [];
  if (first === undefined || others.length === 0) return [commit];
  return [...ancestry(parents, [commit], ancestry(parents, [first]))];
}

/** `older` is newest first. A rebase or a squash leaves a revert with no id, or with a stale one. */
async function undoneBy(revert: Change, older: readonly Change[], past: Past): Promise<Change[]> {
  const targets = await targetsOf(revert, past);
  if (targets.length === 0) {
    const title = bare(revert.reverts?.title ?? '');
    const named = older.filter((change) =>
      [change.title, change.subject].map(bare).includes(title),
    );
    const [newest] = named;
    if (!newest) return [];
    const whole = older.filter(({ commit }) => commit === newest.commit);
    // A commit's own title stands for all of it, and a listed message only for itself.
    const isTitle =
      newest.commit !== revert.commit && named.some((change) => change === whole.at(-1));
    if (!isTitle) return [newest];
    targets.push(newest.commit);
  }
  const commits = new Set(targets.flatMap((commit) => withMerged(past, commit)));
  return older.filter(({ commit }) => commits.has(commit));
}

/** What comes back when a revert that is already released is itself reverted. */
async function restoredBy(revert: Change, past: Past): Promise<Change[]> {
  const [target] = await targetsOf(revert, past);
  const said =
    target === undefined ? parseChanges('', revert.reverts?.title ?? '') : await past.read(target);
  const undone = said[0];
  if (!undone?.reverts?.title && !undone?.reverts?.commits.length) return [];
  const originals = await targetsOf(undone, past);
  const changes =
    originals.length > 0
      ? (await Promise.all(originals.map((commit) => past.changesOf(commit)))).flat()
      : parseChanges('', undone.reverts.title);
  return changes.map((change) => ({ ...change, commit: revert.commit }));
}

/** Leaves out each change that was reverted, with its revert. `changes` are newest first by commit. */
export async function withoutReverted(changes: readonly Change[], past: Past): Promise<Change[]> {
  // A squash lists its messages oldest first.
  const order = [...groupBy(changes, ({ commit }) => commit).values()].flatMap((listed) =>
    listed.toReversed(),
  );
  const replaced = new Map<Change, readonly Change[]>();
  for (const [at, change] of order.entries()) {
    if (!change.reverts || replaced.has(change)) continue;
    const undone = await undoneBy(change, order.slice(at + 1), past);
    for (const other of undone) replaced.set(other, []);
    const restored = undone.length > 0 ? [] : await restoredBy(change, past);
    // A feature or a fix that also reverts something is still a feature or a fix.
    const own = change.type === null || change.type === 'revert' ? [] : [change];
    if (undone.length + restored.length > 0) replaced.set(change, [...own, ...restored]);
  }
  return changes.flatMap((change) => replaced.get(change) ?? change);
}
