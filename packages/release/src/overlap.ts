import { ReleaseError, reportingOn } from '@orb/core';
import type { MadeRelease } from './outcome';
import { catchUp } from './recovery/catch-up';
import { type Due, type Run, fail } from './run';
import { planOne } from './steps/plan';

/** Makes one release. It may build at once, and goes on from there once `turn` has come. */
export type Releaser = (
  run: Run,
  due: Due,
  turn: Promise<unknown>,
) => Promise<MadeRelease | 'lost'>;

const RACE_TRIES = 10;

/** After losing its version to another job, a component is planned again. */
async function untilWon(
  run: Run,
  first: Due,
  attempt: (due: Due) => ReturnType<Releaser>,
): Promise<void> {
  const { component } = first;
  let due: Due | undefined = first;
  for (let tries = 0; due && tries < RACE_TRIES; tries++) {
    const made = await attempt(due);
    if (made !== 'lost') {
      run.report.releases.push(made);
      return run.workspace.reporter.ended?.(made);
    }
    run.workspace.reporter.info(
      `Another job took ${component.name} ${due.planned.version}: planning again`,
    );
    const state = await catchUp(run, [component]);
    due = state.failed.length > 0 ? undefined : await planOne(run, state, component);
  }
  if (!due) return;
  const cause = `Other jobs took the next version of ${component.name} ${RACE_TRIES} times in a row.`;
  throw new ReleaseError('contended', cause, 'Run the command again once they are done.');
}

/** All builds are asked for at once. Releases go out in the plan's order, while later ones build. */
export async function overlap(
  run: Run,
  releases: readonly Due[],
  releaseOne: Releaser,
): Promise<void> {
  let last: Promise<unknown> = Promise.resolve();
  for (const first of releases) {
    const turn = last;
    const own = { ...run, workspace: reportingOn(run.workspace, first.component.name) };
    last = untilWon(own, first, (due) => releaseOne(own, due, turn)).catch(
      async (error: unknown) => {
        await turn;
        fail(run, first.component, error);
      },
    );
  }
  await last;
}
