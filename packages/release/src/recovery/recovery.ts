import { type Failure, TAG_REFS, hasCode, toFailure } from '@orb/core';
import type { OpenDestination } from '@orb/publish';
import { type Clone, type Synced, type TagRef, yankReason } from '@orb/workspace';
import { type FailedComponent, type MadeRelease, failedComponent, madeRelease } from '../outcome';
import { BEYOND_REPAIR } from '../steps/publish';
import type { Attempt } from './attempts';
import { finishTag } from './finish-tag';

/** What has come of one catch-up so far. */
export class Recovery {
  /** By tag. */
  readonly finished = new Map<string, MadeRelease>();
  /** By tag. */
  readonly beyondRepair = new Map<string, Failure>();
  /** By component. */
  readonly failed = new Map<string, FailedComponent>();

  constructor(
    readonly clone: Clone,
    /** None under --no-push. */
    readonly destinations: readonly OpenDestination[],
    public synced: Synced,
  ) {}

  fail(component: string, error: unknown): void {
    this.failed.set(component, failedComponent(component, error));
  }

  /** A failure stops this component, and no other. */
  async forComponent(component: string, work: () => Promise<void>): Promise<void> {
    if (this.failed.has(component)) return;
    await work().catch((error: unknown) => this.fail(component, error));
  }

  /** Whether a tag is pushed, and publishing it is still worth a try. */
  isWanted({ name, component }: TagRef): boolean {
    return (
      this.synced.official.has(TAG_REFS + name) &&
      yankReason(this.clone, name) === null &&
      !this.beyondRepair.has(name) &&
      !this.failed.has(component)
    );
  }

  async finish(tag: TagRef, attempts: readonly Attempt[]): Promise<void> {
    if (!this.isWanted(tag)) return;
    try {
      const done = await finishTag(this.clone, this.destinations, tag, attempts);
      if (done) this.finished.set(tag.name, madeRelease(done.record, 'finished', done.locations));
    } catch (error) {
      if (!hasCode(error, ...BEYOND_REPAIR)) throw error;
      this.beyondRepair.set(tag.name, toFailure(error));
    }
  }
}
