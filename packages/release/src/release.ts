import { resolve } from 'node:path';
import { type PlannedRelease, ReleaseError, findBaseline, hasCode, toFailure } from '@orb/core';
import { readCatalog, selectComponents } from './catalog';
import type { Component } from './component';
import { openDestinations } from './destinations';
import { type PlanFlags, planRequest } from './options/plan-request';
import { readSavedPlan } from './plan/saved-plan';
import { uncommittedInputs, uncommittedReader } from './plan/uncommitted';
import { warnOfMissingFiles } from './steps/baseline-files';
import { type CaughtUp, catchUp, sweepUp } from './steps/catch-up';
import { checkReadiness, shouldSign } from './steps/checks';
import { type Intent, decide } from './steps/decide';
import { makeRelease } from './steps/make-release';
import type { ReleaseReport } from './steps/outcome';
import { type Workspace, remoteOf } from './workspace';

export interface ReleaseArguments extends PlanFlags {
  /** None means all. */
  readonly components: readonly string[];
  readonly plan?: string | undefined;
  readonly artifacts?: string | undefined;
  readonly sign?: boolean | undefined;
  readonly push?: boolean | undefined;
}

const RACE_TRIES = 10;

interface Run {
  readonly workspace: Workspace;
  readonly intent: Intent;
  readonly report: ReleaseReport;
}

async function readIntent(
  workspace: Workspace,
  input: ReleaseArguments,
): Promise<[Intent, Component[]]> {
  const saved = input.plan === undefined ? undefined : readSavedPlan(workspace, input.plan, input);
  const request = saved ?? planRequest(input, workspace.options);
  const catalog = await readCatalog(workspace);
  const names = saved
    ? [...saved.releases, ...saved.skipped].map(({ component }) => component)
    : input.components;
  const method = {
    catalog,
    destinations: await openDestinations(workspace),
    sign: shouldSign(workspace, input.sign),
    push: input.push !== false,
    given:
      input.artifacts === undefined
        ? undefined
        : { folder: resolve(workspace.cwd, input.artifacts), takeUnnamed: names.length === 1 },
  };
  return [
    { request, saved, method },
    saved && names.length === 0 ? [] : selectComponents(workspace, catalog, names),
  ];
}

async function catchUpRun(
  { workspace, intent, report }: Run,
  components: readonly Component[],
): Promise<CaughtUp> {
  const { push, destinations } = intent.method;
  const { prerelease } = intent.request;
  const state = await catchUp(workspace, components, prerelease, push ? destinations : undefined);
  report.releases.push(...state.finished);
  report.failed.push(...state.failed);
  return state;
}

/** The release that is due, if any. A component that is not gets its line in the report. */
async function dueRelease(
  run: Run,
  state: CaughtUp,
  component: Component,
): Promise<PlannedRelease | undefined> {
  const decision = await decide(run.workspace, run.intent, state, component);
  const stranded = state.stranded.get(component.name);
  if ('tag' in decision) {
    if (stranded) run.workspace.reporter.warn(stranded.message);
    return decision;
  }
  // A new version is the way out for a release without files, but "unchanged" would be a lie.
  if (stranded) run.report.failed.push({ component: component.name, ...stranded });
  else if (!run.report.releases.some((release) => release.component === component.name))
    run.report.skipped.push(decision);
  return undefined;
}

/** Makes a release; after losing its version to another job, plans again. */
async function releaseComponent(
  run: Run,
  first: CaughtUp,
  component: Component,
  plan: PlannedRelease,
): Promise<void> {
  const { workspace, intent, report } = run;
  let [state, planned]: [CaughtUp, PlannedRelease | undefined] = [first, plan];
  for (let tries = 0; planned && tries < RACE_TRIES; tries++) {
    const baseline = findBaseline(state.history.tagsOf(component.name), intent.request.prerelease);
    const made = await makeRelease(workspace, intent.method, component, planned, baseline?.commit);
    if (made !== 'lost') return void report.releases.push(made);
    workspace.reporter.info(
      `Another job took ${component.name} ${planned.version}: planning again`,
    );
    state = await catchUpRun(run, [component]);
    if (state.failed.length > 0) return;
    planned = await dueRelease(run, state, component);
  }
  if (!planned) return;
  const cause = `Other jobs took the next version of ${component.name} ${RACE_TRIES} times in a row.`;
  throw new ReleaseError('contended', cause, 'Run the command again once they are done.');
}

function fail({ report }: Run, { name }: Component, error: unknown): void {
  report.failed.push({ component: name, ...toFailure(error) });
}

/** The releases that are due, once everything that can be tried before a build has been. */
async function checkedPlan(
  run: Run,
  state: CaughtUp,
  components: readonly Component[],
  input: ReleaseArguments,
): Promise<[Component, PlannedRelease][]> {
  const { workspace } = run;
  const { request, method } = run.intent;
  const due: [Component, PlannedRelease][] = [];
  const open = new Set(
    components.filter(({ name }) => !state.failed.some(({ component }) => component === name)),
  );
  try {
    const uncommittedOf = await uncommittedReader(workspace, [input.artifacts, input.plan]);
    for (const component of open) {
      let planned: PlannedRelease | undefined;
      try {
        const paths = await uncommittedOf(component);
        if (paths.length > 0) throw uncommittedInputs(component.name, paths);
        planned = await dueRelease(run, state, component);
      } catch (error) {
        if (hasCode(error, 'stale-plan')) throw error;
        fail(run, component, error);
      }
      if (planned) due.push([component, planned]);
      else open.delete(component);
    }
    const destinations = method.push ? method.destinations : undefined;
    if (due.length > 0)
      await checkReadiness(workspace, state.synced, { request, sign: method.sign, destinations });
    return due;
  } catch (error) {
    // A bare refusal says that nothing happened, which is untrue once recovery has had results.
    if (state.finished.length + state.failed.length === 0) throw error;
    for (const component of open) fail(run, component, error);
    return [];
  }
}

/** Check, plan, build, prepare, commit, publish. One component's failure stops no other. */
export async function release(
  workspace: Workspace,
  input: ReleaseArguments,
): Promise<ReleaseReport> {
  const [intent, components] = await readIntent(workspace, input);
  const { request, method } = intent;
  const report: ReleaseReport = {
    formatVersion: 1,
    commit: workspace.repository.head,
    remote: remoteOf(workspace) ?? null,
    releases: [],
    skipped: [],
    failed: [],
  };
  const run: Run = { workspace, intent, report };

  const state = await catchUpRun(run, components);
  const due = await checkedPlan(run, state, components, input);
  for (const [component, planned] of due) {
    await releaseComponent(run, state, component, planned).catch((error: unknown) =>
      fail(run, component, error),
    );
  }

  if (!method.push) return report;
  // A rival may have died while this job built, so the first look at the attempts is not enough.
  if (state.sawAttempts || due.length > 0)
    await sweepUp(workspace, components, method.destinations);
  const baselines = report.skipped.flatMap(
    ({ component }) => findBaseline(state.history.tagsOf(component), request.prerelease) ?? [],
  );
  await warnOfMissingFiles(workspace, method.destinations, baselines).catch((error: unknown) =>
    workspace.reporter.warn(toFailure(error).message),
  );
  return report;
}
