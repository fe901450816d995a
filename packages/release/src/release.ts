import { resolve } from 'node:path';
import { type PlannedRelease, ReleaseError, findBaseline, hasCode, toFailure } from '@orb/core';
import { readCatalog, selectComponents } from './catalog';
import type { Component } from './component';
import { openDestinations } from './destinations';
import { type PlanFlags, planRequest } from './options/plan-request';
import { readSavedPlan } from './plan/saved-plan';
import { uncommittedInputs, uncommittedReader } from './plan/uncommitted';
import { type CaughtUp, catchUp, sweepUp, warnOfMissingFiles } from './steps/catch-up';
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
  const state = await catchUp(workspace, components, push ? destinations : undefined);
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
  if (state.failed.some((failure) => failure.component === component.name)) return undefined;
  const decision = await decide(run.workspace, run.intent, state, component);
  if ('tag' in decision) return decision;
  if (!state.finished.some((release) => release.component === component.name))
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
    planned = await dueRelease(run, state, component);
  }
  if (!planned) return;
  const cause = `Other jobs took the next version of ${component.name} ${RACE_TRIES} times in a row.`;
  throw new ReleaseError('contended', cause, 'Run the command again once they are done.');
}

/** Check, plan, build, prepare, commit, publish. One component's failure stops no other. */
export async function release(
  workspace: Workspace,
  input: ReleaseArguments,
): Promise<ReleaseReport> {
  const [intent, components] = await readIntent(workspace, input);
  const { request, method } = intent;
  const commit = workspace.repository.head;
  const remote = remoteOf(workspace) ?? null;
  const report: ReleaseReport = {
    formatVersion: 1,
    commit,
    remote,
    releases: [],
    skipped: [],
    failed: [],
  };
  const run: Run = { workspace, intent, report };
  const fail = ({ name }: Component, error: unknown): void => {
    report.failed.push({ component: name, ...toFailure(error) });
  };

  const state = await catchUpRun(run, components);
  const uncommittedOf = await uncommittedReader(workspace, [input.artifacts, input.plan]);
  const due: [Component, PlannedRelease][] = [];
  for (const component of components) {
    try {
      const paths = await uncommittedOf(component);
      if (paths.length > 0) throw uncommittedInputs(component.name, paths);
      const planned = await dueRelease(run, state, component);
      if (planned) due.push([component, planned]);
    } catch (error) {
      if (hasCode(error, 'stale-plan')) throw error;
      fail(component, error);
    }
  }

  const destinations = method.push ? method.destinations : undefined;
  if (due.length > 0)
    await checkReadiness(workspace, state.synced, { request, sign: method.sign, destinations });
  for (const [component, planned] of due) {
    await releaseComponent(run, state, component, planned).catch((error: unknown) =>
      fail(component, error),
    );
  }

  if (!destinations) return report;
  if (state.sawAttempts)
    await sweepUp(
      workspace,
      components.map(({ name }) => name),
      destinations,
    );
  const baselines = report.skipped.flatMap(
    ({ component }) => findBaseline(state.history.tagsOf(component), request.prerelease) ?? [],
  );
  await warnOfMissingFiles(workspace, destinations, baselines).catch((error: unknown) =>
    workspace.reporter.warn(toFailure(error).message),
  );
  return report;
}
