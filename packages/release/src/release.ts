import { withStaging } from '@orb/disk';
import type { Workspace } from '@orb/workspace';
import { type MadeRelease, type ReleaseReport, madeRelease } from './outcome';
import { overlap } from './overlap';
import { catchUp } from './recovery/catch-up';
import { hold } from './recovery/held';
import { tidyUp } from './recovery/tidy-up';
import { type Due, type ReleaseArguments, type Run, startRun } from './run';
import { buildRelease } from './steps/build';
import { commit } from './steps/commit';
import { checkAndPlan } from './steps/plan';
import { isOvertaken } from './steps/plan-again';
import { prepare } from './steps/prepare';
import { publishPrepared } from './steps/publish';
import { seal } from './steps/seal';

/** Check, plan, build, prepare, commit, publish. One component's failure stops no other. */
export async function release(
  workspace: Workspace,
  input: ReleaseArguments,
): Promise<ReleaseReport> {
  const run = await startRun(workspace, input);
  const state = await catchUp(run, run.components);
  const due = await checkAndPlan(run, state);
  await overlap(run, due, releaseOne);
  await tidyUp(run, state, due.length > 0);
  return run.report;
}

/** Before `commit` nothing is visible. After it, any machine can finish without building. */
function releaseOne(run: Run, due: Due, turn: Promise<unknown>): Promise<MadeRelease | 'lost'> {
  const { workspace, destinations } = run;
  return withStaging(workspace.stateDirectory, async (folder) => {
    const built = await buildRelease(run, due, folder);
    await turn;
    if (await isOvertaken(run, due)) return 'lost';
    const sealed = await seal(run, due, built);
    if (!run.push) return hold(workspace, sealed, due.planned.reasons);
    const prepared = await prepare(workspace, destinations, sealed);
    if (!prepared || !(await commit(workspace, prepared))) return 'lost';
    const locations = await publishPrepared(prepared);
    return madeRelease(sealed.content.record, 'released', locations, due.planned.reasons);
  });
}
