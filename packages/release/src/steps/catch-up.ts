import { hasCode, toFailure } from '@orb/core';
import type { Component } from '../component';
import type { OpenDestination } from '../destinations';
import {
  type ReleaseHistory,
  type TagRef,
  groupBy,
  readHistory,
  readTagMessage,
} from '../records/release-tags';
import { type Synced, syncWithRemote } from '../records/sync';
import type { Workspace } from '../workspace';
import { localOnlyTags } from './checks';
import { holdersOf } from './commit-tag';
import { dropHeld, heldContent, heldReleases, removeHeldFiles } from './held';
import { type FailedComponent, type MadeRelease, madeRelease } from './outcome';
import { type Attempt, finishAttempts, listAttempts, sweepAttempts } from './recover';
import { ship } from './ship';

export interface CaughtUp {
  readonly synced: Synced;
  readonly history: ReleaseHistory;
  readonly localOnly: ReadonlyMap<string, TagRef[]>;
  readonly finished: readonly MadeRelease[];
  readonly failed: readonly FailedComponent[];
  /** Whether the destinations held attempts that may need sweeping up. */
  readonly sawAttempts: boolean;
}

async function finishPushed(
  workspace: Workspace,
  destinations: readonly OpenDestination[],
  synced: Synced,
  attempts: readonly Attempt[],
): Promise<MadeRelease[]> {
  const wanted = attempts.filter(
    ({ prepared }) => !Object.hasOwn(workspace.options.yanked, prepared.tag),
  );
  const finished = await finishAttempts(workspace, destinations, synced.official, wanted).catch(
    (error: unknown) => {
      if (!hasCode(error, 'bytes-differ', 'attempt-damaged')) throw error;
      const { message, remedy } = toFailure(error);
      workspace.reporter.warn(`${message}\n${remedy}`);
      return [];
    },
  );
  return finished.map(({ record, locations }) => madeRelease(record, 'finished', locations));
}

/**
 * Brings this clone up to date, and completes what earlier runs left unfinished for these
 * components. Without `destinations`, as under --no-push, it completes nothing.
 */
export async function catchUp(
  workspace: Workspace,
  components: readonly Component[],
  destinations: readonly OpenDestination[] | undefined,
): Promise<CaughtUp> {
  let synced = await syncWithRemote(workspace);
  const held = await heldReleases(workspace);
  const attempts = await listAttempts(destinations ?? []);
  const finished: MadeRelease[] = [];
  const failed: FailedComponent[] = [];

  for (const { name } of components) {
    try {
      finished.push(
        ...(await finishPushed(workspace, destinations ?? [], synced, attempts.get(name) ?? [])),
      );
      for (const tag of held.filter(({ component }) => component === name)) {
        let lost = holdersOf(synced.official, tag).some((holder) => holder.id !== tag.id);
        if (!lost && destinations) {
          const content = await heldContent(workspace, tag);
          const locations = await ship(workspace, destinations, tag, content);
          if (locations === 'lost') lost = true;
          else if (!finished.some((done) => done.tag === tag.name)) {
            finished.push(madeRelease(content.record, 'finished', locations));
          }
          if (!lost) await removeHeldFiles(workspace, tag.id);
        }
        if (lost) await dropHeld(workspace, tag);
        if (lost || destinations) synced = await syncWithRemote(workspace);
      }
    } catch (error) {
      failed.push({ component: name, ...toFailure(error) });
    }
  }
  return {
    synced,
    history: await readHistory(workspace),
    localOnly: groupBy(localOnlyTags(synced, held), (tag) => tag.component),
    finished,
    failed,
    sawAttempts: components.some(({ name }) => attempts.has(name)),
  };
}

/** Removes these components' attempts that can no longer win. Failing to is only a warning. */
export async function sweepUp(
  workspace: Workspace,
  components: readonly string[],
  destinations: readonly OpenDestination[],
): Promise<void> {
  try {
    const { official } = await syncWithRemote(workspace);
    const attempts = await listAttempts(destinations);
    await sweepAttempts(
      workspace,
      official,
      components.flatMap((name) => attempts.get(name) ?? []),
    );
  } catch (error) {
    workspace.reporter.warn(`Abandoned attempts were not cleaned up: ${toFailure(error).message}`);
  }
}

/** "Unchanged" must not pass for "published" where a baseline's files are nowhere to be found. */
export async function warnOfMissingFiles(
  workspace: Workspace,
  destinations: readonly OpenDestination[],
  baselines: readonly TagRef[],
): Promise<void> {
  for (const tag of baselines) {
    if (!(await readTagMessage(workspace, tag).catch(() => undefined))) continue;
    let found = false;
    for (const { store } of destinations) found ||= (await store.published(tag.name)) !== undefined;
    if (found) continue;
    workspace.reporter.warn(
      `No destination here holds the files of ${tag.name}. If they went to another machine's folder, all is well; otherwise see \`orb-release audit\`.`,
    );
  }
}
