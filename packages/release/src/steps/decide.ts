import {
  type PlanRequest,
  type PlannedRelease,
  type SavedPlan,
  type SkippedComponent,
  checksumDifferences,
  hasCode,
  planComponent,
} from '@orb/core';
import type { Component } from '../component';
import { factsReader } from '../plan/facts';
import { type SavedRelease, asStale, requireSameRelease, stalePlan } from '../plan/saved-plan';
import { type TagRef, readTagMessage } from '../records/release-tags';
import type { Workspace } from '../workspace';
import type { CaughtUp } from './catch-up';
import { checkTagsAgree } from './checks';
import { givenArtifacts } from './given-artifacts';
import type { ReleaseMethod } from './make-release';

export interface Intent {
  readonly request: PlanRequest;
  readonly saved: SavedPlan | undefined;
  readonly method: ReleaseMethod;
}

/** Whether an existing tag is this plan's own work, and not someone else's use of its version. */
async function isOwnWork(
  workspace: Workspace,
  { catalog, given }: ReleaseMethod,
  saved: SavedRelease,
  tag: TagRef,
): Promise<boolean> {
  const message = await readTagMessage(workspace, tag);
  if (!message || tag.commit !== workspace.repository.head) return false;
  if (!given) return true;
  return givenArtifacts(catalog, { ...given, ...saved, commit: tag.commit }).then(
    (artifacts) => checksumDifferences(message.files, artifacts).length === 0,
    (error: unknown) => {
      if (hasCode(error, 'no-artifact')) return true;
      throw error;
    },
  );
}

/** What to do for one component, now that this clone has caught up. */
export async function decide(
  workspace: Workspace,
  { request, saved, method }: Intent,
  state: CaughtUp,
  component: Component,
): Promise<PlannedRelease | SkippedComponent> {
  const { name } = component;
  const tags = state.history.tagsOf(name);
  checkTagsAgree(workspace, state.synced, tags, state.localOnly.get(name) ?? []);
  const justFinished = tags.filter((tag) =>
    state.finished.some((release) => release.tag === tag.name),
  );

  const skipped = saved?.skipped.find((entry) => entry.component === name);
  if (skipped) return skipped;
  const fixed = saved?.releases.find((release) => release.component === name);
  const existing = tags.find((tag) => tag.name === fixed?.tag);
  if (fixed && existing) {
    const finishedNow =
      justFinished.includes(existing) && existing.commit === workspace.repository.head;
    if (!finishedNow && !(await isOwnWork(workspace, method, fixed, existing))) {
      throw stalePlan(`someone else has since released ${fixed.tag}`);
    }
    return { component: name, reason: `already released as ${fixed.tag}` };
  }

  // The interrupted run that this one repeats has already used its --force.
  const force = request.force && !justFinished.some((tag) => tag.position === 0);
  const now = { ...request, force };
  const facts = await factsReader(workspace, state.history, now)(component);
  try {
    const decision = planComponent(facts, now);
    if (fixed) requireSameRelease(fixed, decision);
    return decision;
  } catch (error) {
    throw fixed ? asStale(error) : error;
  }
}
