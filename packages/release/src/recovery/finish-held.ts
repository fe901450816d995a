import { TAG_REFS } from '@orb/core';
import type { Refs } from '@orb/git';
import { type TagRef, readTagMessage, removeHeldFiles, syncWithRemote } from '@orb/workspace';
import { madeRelease } from '../outcome';
import { commit } from '../steps/commit';
import { prepare } from '../steps/prepare';
import { publishPrepared } from '../steps/publish';
import { holdersOf } from '../steps/push-tag';
import { dropHeld, heldContent } from './held';
import type { Recovery } from './recovery';

/** Whether its version is another tag's, or follows from a release that will never exist. */
function isOvertaken(official: Refs, tag: TagRef, followsDropped: boolean): boolean {
  if (official.get(TAG_REFS + tag.name)?.id === tag.id) return false;
  const holders = holdersOf(official, tag);
  return holders.length === 0 ? followsDropped : holders.some(({ id }) => id !== tag.id);
}

/** The steps that --no-push left out. Resolves to whether the tag took its version. */
async function ship(recovery: Recovery, tag: TagRef): Promise<boolean> {
  const { clone, destinations, finished, beyondRepair } = recovery;
  const content = await heldContent(clone, tag);
  // The held files make good any damage to an attempt.
  beyondRepair.delete(tag.name);
  const prepared = await prepare(clone, destinations, { tag, content });
  if (!prepared || !(await commit(clone, prepared))) return false;
  const locations = await publishPrepared(prepared);
  finished.set(tag.name, madeRelease(content.record, 'finished', locations));
  await removeHeldFiles(clone, tag.id);
  return true;
}

/** Drops one component's held releases that were overtaken, and with `push` ships the others. */
export async function finishHeld(
  recovery: Recovery,
  held: readonly TagRef[],
  push: boolean,
): Promise<void> {
  const { clone } = recovery;
  const dropped = new Set<string>();
  for (const tag of held) {
    const previous = (await readTagMessage(clone, tag))?.previousTag ?? '';
    const overtaken = isOvertaken(recovery.synced.official, tag, dropped.has(previous));
    if (!overtaken && !push) continue;
    if (overtaken || !(await ship(recovery, tag))) {
      await dropHeld(clone, tag);
      dropped.add(tag.name);
    }
    recovery.synced = await syncWithRemote(clone);
  }
}
