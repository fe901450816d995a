import { type Component, type Failure, TAG_REFS, compareVersions, groupBy } from '@orb/core';
import type { Refs } from '@orb/git';
import { baselinesOf } from '@orb/planning';
import {
  type ReleaseHistory,
  type Synced,
  type TagRef,
  heldReleases,
  readHistory,
  releaseTags,
  syncWithRemote,
} from '@orb/workspace';
import type { FailedComponent, MadeRelease } from '../outcome';
import type { Run } from '../run';
import { localOnlyTags } from '../steps/check';
import { type Attempt, attemptsFor } from './attempts';
import { finishBaselines } from './baseline-files';
import { finishHeld } from './finish-held';
import { Recovery } from './recovery';

export interface CaughtUp {
  readonly synced: Synced;
  readonly history: ReleaseHistory;
  readonly baselines: readonly TagRef[];
  readonly localOnly: ReadonlyMap<string, TagRef[]>;
  readonly finished: readonly MadeRelease[];
  readonly failed: readonly FailedComponent[];
  /** By component: why its baseline is tagged and no run can publish it. */
  readonly stranded: ReadonlyMap<string, Failure>;
  /** Whether the destinations held attempts that may need sweeping up. */
  readonly sawAttempts: boolean;
}

/** The pushed tags that have an attempt, oldest first. */
function pushedTags(official: Refs, attempts: readonly Attempt[]): TagRef[] {
  const attempted = new Set(attempts.map(({ prepared }) => TAG_REFS + prepared.tag));
  const refs = new Map([...official].filter(([name]) => attempted.has(name)));
  return releaseTags(refs).sort((a, b) => compareVersions(a.version, b.version));
}

/**
 * Brings this clone up to date, and completes what earlier runs left unfinished for these
 * components. Under --no-push it completes nothing.
 */
export async function catchUp(run: Run, components: readonly Component[]): Promise<CaughtUp> {
  const { workspace, request, report, push } = run;
  const names = components.map(({ name }) => name);
  const destinations = push ? run.destinations : [];
  const recovery = new Recovery(workspace, destinations, await syncWithRemote(workspace));
  const held = await heldReleases(workspace);
  const attempts = await attemptsFor(destinations, names);
  const pushed = pushedTags(recovery.synced.official, attempts);
  for (const name of names) {
    const isOwn = ({ component }: TagRef): boolean => component === name;
    await recovery.forComponent(name, async () => {
      for (const tag of pushed.filter(isOwn)) await recovery.finish(tag, attempts);
      await finishHeld(recovery, held.filter(isOwn), push);
    });
  }
  const { synced } = recovery;
  const history = await readHistory(workspace, workspace.repository.head, synced.official);
  // What went out under a former name is left to `publish --tag`.
  const baselines = (await baselinesOf(workspace, history, request, components)).filter(
    ({ component }) => names.includes(component),
  );
  await finishBaselines(recovery, baselines);

  const stranded = new Map<string, Failure>();
  for (const [tag, failure] of recovery.beyondRepair) {
    const baseline = baselines.find(({ name }) => name === tag);
    if (baseline) stranded.set(baseline.component, failure);
    else workspace.reporter.warn(failure.message);
  }
  const [finished, failed] = [[...recovery.finished.values()], [...recovery.failed.values()]];
  report.releases.push(...finished);
  report.failed.push(...failed);
  const localOnly = groupBy(localOnlyTags(synced, held), (tag) => tag.component);
  const sawAttempts = attempts.length > 0;
  return { synced, history, baselines, localOnly, finished, failed, stranded, sawAttempts };
}
