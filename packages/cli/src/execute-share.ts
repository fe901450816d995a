import type { PlanReport, ReleaseReport } from '@orb/api';
import { type Failure, oneLine, toFailure } from '@orb/core';
import type { Outcome } from './command';
import { failureText } from './execute';
import type { SummaryRow } from './execute-summary';
import { renderPlan } from './render/plan';
import { renderReleases } from './render/results';
import { colour } from './render/style';

/** One component's part of an outcome. */
export interface Share {
  readonly success: boolean;
  readonly text: string;
  readonly rows: readonly SummaryRow[];
}

export function failedShare(thrown: unknown, failure: Failure = toFailure(thrown)): Share {
  const rows = [['failed', colour.red(oneLine(failure.message))]] as const;
  return { success: false, text: failureText(failure, thrown), rows };
}

function own<T extends { readonly component: string }>(all: readonly T[], name: string): T[] {
  return all.filter(({ component }) => component === name);
}

function skippedRows({ skipped }: Pick<PlanReport, 'skipped'>): Share['rows'] {
  return skipped.map(({ reason }) => ['skipped', colour.dim(oneLine(reason))]);
}

function planShare(whole: PlanReport, name: string, cwd: string): Share {
  const plan = { ...whole, releases: own(whole.releases, name), skipped: own(whole.skipped, name) };
  const rows = plan.releases.map(({ tag }) => ['would release', colour.green(tag)] as const);
  return {
    success: true,
    text: `${renderPlan(plan, cwd)}\n`,
    rows: [...rows, ...skippedRows(plan)],
  };
}

function releaseShare(whole: ReleaseReport, name: string, cwd: string): Share {
  const [releases, skipped, failed] = [
    own(whole.releases, name),
    own(whole.skipped, name),
    own(whole.failed, name),
  ];
  const failures = failed.map((failure) =>
    failedShare('cause' in failure && failure.cause, failure),
  );
  const text = renderReleases({ ...whole, releases, skipped, failed }, cwd);
  return {
    success: failed.length === 0,
    text: `${failures.map(({ text }) => text).join('')}${text}\n`,
    rows: [
      ...releases.map(({ status, tag }) => [status, colour.green(tag)] as const),
      ...skippedRows({ skipped }),
      ...failures.flatMap(({ rows }) => rows),
    ],
  };
}

/** Of a component that is over while the run goes on. `result` is its entry in the coming report. */
export function earlyShare(result: object, name: string, cwd: string): Share {
  const [releases, failed] = 'code' in result ? [[], [result]] : [[result], []];
  return releaseShare({ releases, failed, skipped: [] } as unknown as ReleaseReport, name, cwd);
}

export function shareOf(outcome: Outcome, name: string, cwd: string): Share {
  const { document } = outcome;
  if ('releases' in document) {
    return 'failed' in document
      ? releaseShare(document as ReleaseReport, name, cwd)
      : planShare(document as PlanReport, name, cwd);
  }
  // `build` and `publish` run for one component at a time.
  const failure = outcome.failures?.[0];
  if (failure) return failedShare(failure.cause, failure);
  const text = outcome.text();
  return {
    success: !outcome.failed,
    text: `${text}\n`,
    rows: [['done', text.split('\n', 1).join('')]],
  };
}
