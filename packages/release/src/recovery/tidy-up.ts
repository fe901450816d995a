import { type Component, findBaseline, toFailure } from '@orb/core';
import type { OpenDestination } from '@orb/publish';
import { type Workspace, syncWithRemote } from '@orb/workspace';
import type { Run } from '../run';
import { warnOfMissingFiles } from './baseline-files';
import type { CaughtUp } from './catch-up';
import { listAttempts, sweepAttempts } from './recover';

/** Removes these components' attempts that can no longer win. Failing to is only a warning. */
async function sweepUp(
  workspace: Workspace,
  components: readonly Component[],
  destinations: readonly OpenDestination[],
): Promise<void> {
  try {
    const all = await listAttempts(destinations);
    const attempts = components.flatMap(({ name }) => all.get(name) ?? []);
    if (attempts.length === 0) return;
    await sweepAttempts(workspace, (await syncWithRemote(workspace)).official, attempts);
  } catch (error) {
    workspace.reporter.warn(`Abandoned attempts were not cleaned up: ${toFailure(error).message}`);
  }
}

/** After the releases: clears away what dead jobs left, and warns of releases without files. */
export async function tidyUp(run: Run, state: CaughtUp, released: boolean): Promise<void> {
  const { workspace, components, destinations, request, report } = run;
  if (!run.push) return;
  // A rival may have died while this job built, so the first look at the attempts is not enough.
  if (state.sawAttempts || released) await sweepUp(workspace, components, destinations);
  const baselines = report.skipped.flatMap(
    ({ component }) => findBaseline(state.history.tagsOf(component), request.prerelease) ?? [],
  );
  await warnOfMissingFiles(workspace, destinations, baselines).catch((error: unknown) =>
    workspace.reporter.warn(toFailure(error).message),
  );
}
