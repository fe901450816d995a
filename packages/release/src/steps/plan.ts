import { givenArtifacts } from '@orb/build';
import {
  type Component,
  type PlannedRelease,
  type SkippedComponent,
  checksumDifferences,
  hasCode,
  parseTag,
  planComponent,
  requireNotRefused,
} from '@orb/core';
import {
  type SavedRelease,
  asStale,
  checkFormerNames,
  dueWarnings,
  factsReader,
  requireSameRelease,
  stalePlan,
  uncommittedInputs,
  uncommittedReader,
} from '@orb/planning';
import { type TagRef, readTagMessage } from '@orb/workspace';
import type { CaughtUp } from '../recovery/catch-up';
import { type Due, type Run, fail } from '../run';
import { buildable, checkReadiness, checkTagsAgree } from './check';

/** Whether an existing tag is this plan's own work, and not someone else's use of its version. */
async function isOwnWork(
  { workspace, catalog, given }: Run,
  saved: SavedRelease,
  tag: TagRef,
): Promise<boolean> {
  const message = await readTagMessage(workspace, tag);
  if (!message || tag.commit !== workspace.repository.head) return false;
  if (!given) return true;
  return givenArtifacts(catalog, { ...given, ...saved, commit: tag.commit }).then(
    ({ artifacts }) => checksumDifferences(message.files, artifacts).length === 0,
    (error: unknown) => {
      if (hasCode(error, 'no-artifact')) return true;
      throw error;
    },
  );
}

/** What to do for one component, now that this clone has caught up. */
async function decide(
  run: Run,
  state: CaughtUp,
  component: Component,
): Promise<PlannedRelease | SkippedComponent> {
  const { workspace, request, saved } = run;
  const { name } = component;
  checkFormerNames(run.catalog, component);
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
    if (!finishedNow && !(await isOwnWork(run, fixed, existing))) {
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

/** The release that is due, if any. A component that is not gets its line in the report. */
export async function planOne(
  run: Run,
  state: CaughtUp,
  component: Component,
): Promise<Due | undefined> {
  const { workspace, report } = run;
  const decision = await decide(run, state, component);
  const stranded = state.stranded.get(component.name);
  if ('tag' in decision) {
    if (stranded) workspace.reporter.warn(stranded.message);
    for (const remark of decision.remarks ?? [])
      workspace.reporter.info(`${decision.tag}: ${remark}`);
    const { previousTag } = decision;
    const baseline = state.history
      .tagsOf(parseTag(previousTag ?? '')?.component ?? '')
      .find(({ name }) => name === previousTag);
    return { component, planned: decision, baseline };
  }
  requireNotRefused(decision);
  // A new version is the way out for a release without files, but "unchanged" would be a lie.
  if (stranded) report.failed.push({ component: component.name, ...stranded });
  else if (!report.releases.some((release) => release.component === component.name))
    report.skipped.push(decision);
  return undefined;
}

/** The releases that are due, once everything that can be tried before a build has been. */
export async function checkAndPlan(run: Run, state: CaughtUp): Promise<Due[]> {
  const due: Due[] = [];
  const open = new Set(
    run.components.filter(({ name }) => !state.failed.some(({ component }) => component === name)),
  );
  try {
    const uncommittedOf = await uncommittedReader(
      run.workspace,
      run.ownPaths,
      Promise.resolve(state.history),
    );
    for (const component of open) {
      let release: Due | undefined;
      try {
        const paths = await uncommittedOf(component);
        if (paths.length > 0) throw uncommittedInputs(component.name, paths);
        release = await planOne(run, state, component);
      } catch (error) {
        if (hasCode(error, 'stale-plan')) throw error;
        fail(run, component, error);
      }
      if (release) due.push(release);
      else open.delete(component);
    }

    for (const warning of await dueWarnings(run.workspace, state.history, run.catalog, due))
      run.workspace.reporter.warn(warning);
    if (due.length > 0) await checkReadiness(run, state.synced, due);
    return await buildable(run, due);
  } catch (error) {
    // A bare refusal says that nothing happened, which is untrue once recovery has had results.
    if (state.finished.length + state.failed.length === 0) throw error;
    for (const component of open) fail(run, component, error);
    return [];
  }
}
