import {
  type Component,
  type Failure,
  TAG_REFS,
  compareVersions,
  findBaseline,
  groupBy,
  hasCode,
  toFailure,
} from '@orb/core';
import type { OpenDestination } from '@orb/publish';
import {
  type ReleaseHistory,
  type Synced,
  type TagRef,
  type Workspace,
  heldReleases,
  readHistory,
  readTagMessage,
  releaseTags,
  removeHeldFiles,
  syncWithRemote,
  yankReason,
} from '@orb/workspace';
import { type FailedComponent, type MadeRelease, madeRelease } from '../outcome';
import type { Run } from '../run';
import { localOnlyTags } from '../steps/check';
import { commit } from '../steps/commit';
import { prepare } from '../steps/prepare';
import { BEYOND_REPAIR, publishPrepared } from '../steps/publish';
import { holdersOf } from '../steps/push-tag';
import { awaitListing, filesLost, gapOnServer } from './baseline-files';
import { dropHeld, heldContent } from './held';
import { type Attempt, finishTag, listAttempts } from './recover';

export interface CaughtUp {
  readonly synced: Synced;
  readonly history: ReleaseHistory;
  readonly localOnly: ReadonlyMap<string, TagRef[]>;
  readonly finished: readonly MadeRelease[];
  readonly failed: readonly FailedComponent[];
  /** By component: why its baseline is tagged and no run can publish it. */
  readonly stranded: ReadonlyMap<string, Failure>;
  /** Whether the destinations held attempts that may need sweeping up. */
  readonly sawAttempts: boolean;
}

/** The work of one catch-up, and what has come of it so far. */
class Recovery {
  readonly finished: MadeRelease[] = [];
  readonly failed: FailedComponent[] = [];
  /** By tag. */
  readonly beyondRepair = new Map<string, Failure>();

  constructor(
    private readonly workspace: Workspace,
    private readonly destinations: readonly OpenDestination[] | undefined,
    public synced: Synced,
  ) {}

  /** A failure stops this component, and no other. */
  async forComponent(component: string, work: () => Promise<void>): Promise<void> {
    if (this.hasFailed(component)) return;
    await work().catch((error: unknown) => this.failed.push({ component, ...toFailure(error) }));
  }

  /** Publishes the attempts whose tags are pushed, oldest first. */
  async finishPushed(attempts: readonly Attempt[]): Promise<void> {
    const refs = new Map(
      attempts.flatMap(({ prepared }) => {
        const ref = this.synced.official.get(TAG_REFS + prepared.tag);
        return ref ? [[TAG_REFS + prepared.tag, ref] as const] : [];
      }),
    );
    const tags = releaseTags(refs).sort((a, b) => compareVersions(a.version, b.version));
    for (const tag of tags) await this.finish(tag, attempts);
  }

  /** Pushes and publishes what --no-push held back, unless another job has overtaken it. */
  async finishHeld(held: readonly TagRef[]): Promise<void> {
    const { workspace, destinations } = this;
    const dropped = new Set<string | null | undefined>();
    for (const tag of held) {
      const holders = holdersOf(this.synced.official, tag);
      const { previousTag } = (await readTagMessage(workspace, tag)) ?? {};
      // Its version and notes follow from a release that will never exist.
      const orphaned = holders.length === 0 && dropped.has(previousTag);
      const pushed = this.synced.official.get(TAG_REFS + tag.name)?.id === tag.id;
      let lost = orphaned || (!pushed && holders.some(({ id }) => id !== tag.id));
      if (!lost && destinations) {
        const content = await heldContent(workspace, tag);
        const prepared = await prepare(workspace, destinations, { tag, content });
        const locations =
          prepared && (await commit(workspace, prepared)) && (await publishPrepared(prepared));
        if (!locations) lost = true;
        else if (!this.finished.some((done) => done.tag === tag.name))
          this.finished.push(madeRelease(content.record, 'finished', locations));
        this.beyondRepair.delete(tag.name);
        if (!lost) await removeHeldFiles(workspace, tag.id);
      }
      if (lost) await dropHeld(workspace, tag);
      if (lost) dropped.add(tag.name);
      if (lost || destinations) this.synced = await syncWithRemote(workspace);
    }
  }

  /** Finishes the baselines that GitHub lacks although no draft of them was listed. */
  async finishUnlisted(baselines: readonly TagRef[]): Promise<void> {
    const { destinations = [] } = this;
    let gaps = await this.gapsAmong(baselines);
    if (gaps.size === 0) return;
    // Without the right to publish, GitHub lists no drafts at all.
    for (const [tag, { store }] of gaps)
      await this.forComponent(tag.component, () => store.checkAccess());
    await awaitListing(async () => {
      const attempts = await listAttempts(destinations);
      for (const tag of gaps.keys()) {
        const own = attempts.get(tag.component) ?? [];
        await this.forComponent(tag.component, () => this.finish(tag, own));
      }
      gaps = await this.gapsAmong([...gaps.keys()]);
      return gaps.size === 0;
    });
    for (const [tag, gap] of gaps) this.beyondRepair.set(tag.name, toFailure(filesLost(tag, gap)));
  }

  private hasFailed(component: string): boolean {
    return this.failed.some((failure) => failure.component === component);
  }

  private isWanted({ name, component }: TagRef): boolean {
    return (
      this.synced.official.has(TAG_REFS + name) &&
      yankReason(this.workspace, name) === null &&
      !this.beyondRepair.has(name) &&
      !this.hasFailed(component)
    );
  }

  private async gapsAmong(tags: readonly TagRef[]): Promise<Map<TagRef, OpenDestination>> {
    const gaps = new Map<TagRef, OpenDestination>();
    for (const tag of tags.filter((candidate) => this.isWanted(candidate))) {
      await this.forComponent(tag.component, async () => {
        const gap = await gapOnServer(this.workspace, this.destinations ?? [], tag);
        if (gap) gaps.set(tag, gap);
      });
    }
    return gaps;
  }

  private async finish(tag: TagRef, attempts: readonly Attempt[]): Promise<void> {
    if (!this.isWanted(tag)) return;
    const own = attempts.filter(({ prepared }) => prepared.tag === tag.name);
    try {
      const done = await finishTag(this.workspace, this.destinations ?? [], tag, own);
      if (done) this.finished.push(madeRelease(done.record, 'finished', done.locations));
    } catch (error) {
      if (!hasCode(error, ...BEYOND_REPAIR)) throw error;
      this.beyondRepair.set(tag.name, toFailure(error));
    }
  }
}

/**
 * Brings this clone up to date, and completes what earlier runs left unfinished for these
 * components. Under --no-push it completes nothing.
 */
export async function catchUp(run: Run, components: readonly Component[]): Promise<CaughtUp> {
  const { workspace, request, report } = run;
  const destinations = run.push ? run.destinations : undefined;
  const recovery = new Recovery(workspace, destinations, await syncWithRemote(workspace));
  const held = await heldReleases(workspace);
  const attempts = await listAttempts(destinations ?? []);
  for (const { name } of components) {
    await recovery.forComponent(name, async () => {
      await recovery.finishPushed(attempts.get(name) ?? []);
      await recovery.finishHeld(held.filter(({ component }) => component === name));
    });
  }
  const history = await readHistory(workspace);
  const baselines = components.flatMap(
    ({ name }) => findBaseline(history.tagsOf(name), request.prerelease) ?? [],
  );
  await recovery.finishUnlisted(baselines);

  const stranded = new Map<string, Failure>();
  for (const [tag, failure] of recovery.beyondRepair) {
    const baseline = baselines.find(({ name }) => name === tag);
    if (baseline) stranded.set(baseline.component, failure);
    else workspace.reporter.warn(failure.message);
  }
  const { synced, finished, failed } = recovery;
  report.releases.push(...finished);
  report.failed.push(...failed);
  return {
    synced,
    history,
    localOnly: groupBy(localOnlyTags(synced, held), (tag) => tag.component),
    finished,
    failed,
    stranded,
    sawAttempts: components.some(({ name }) => attempts.has(name)),
  };
}
