import { type Component, toFailure } from '@orb/core';
import type { OpenDestination } from '@orb/publish';
import { type Clone, syncWithRemote } from '@orb/workspace';
import type { Run } from '../run';
import { attemptsFor, sweepAttempts } from './attempts';
import { warnOfMissingFiles } from './baseline-files';
import type { CaughtUp } from './catch-up';

/** Removes these components' attempts that can no longer win. Failing to is only a warning. */
async function sweepUp(
  clone: Clone,
  components: readonly Component[],
  destinations: readonly OpenDestination[],
): Promise<void> {
  try {
    const names = components.map(({ name }) => name);
    const attempts = await attemptsFor(destinations, names);
    if (attempts.length === 0) return;
    await sweepAttempts(clone, (await syncWithRemote(clone)).official, attempts);
  } catch (error) {
    clone.reporter.warn(`Abandoned attempts were not cleaned up: ${toFailure(error).message}`);
  }
}

/** After the releases: clears away what dead jobs left, and warns of releases without files. */
export async function tidyUp(run: Run, state: CaughtUp, released: boolean): Promise<void> {
  const { workspace, components, destinations, report } = run;
  if (!run.push) return;
  // A rival may have died while this job built, so the first look at the attempts is not enough.
  if (state.sawAttempts || released) await sweepUp(workspace, components, destinations);
  const skipped = new Set(report.skipped.map(({ component }) => component));
  const baselines = state.baselines.filter(({ component }) => skipped.has(component));
  await warnOfMissingFiles(workspace, destinations, baselines).catch((error: unknown) =>
    workspace.reporter.warn(toFailure(error).message),
  );
}
