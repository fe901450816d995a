import { ReleaseError, hasCode, toFailure } from '@orb/core';
import { type PreparedRelease, type ReleaseContent, requireSameBytes } from '@orb/publish';
import type { OpenDestination } from '../destinations';
import type { TagRef } from '../records/release-tags';
import type { Workspace } from '../workspace';
import { commitTag, isTaken } from './commit-tag';

/** What cannot be withdrawn now stays unseen, and a later run sweeps it up. */
export async function withdraw(
  workspace: Workspace,
  attempts: readonly PreparedRelease[],
): Promise<void> {
  for (const attempt of attempts) {
    await attempt.discard().catch((error: unknown) => {
      workspace.reporter.warn(
        `Unpublished files of ${attempt.tag} were left behind: ${toFailure(error).message}`,
      );
    });
  }
}

/** Publishes wherever it can, so that one broken destination does not hold back the others. */
export async function publishAll(
  tag: string,
  steps: readonly (() => Promise<{ location: string }>)[],
): Promise<string[]> {
  const locations: string[] = [];
  const failures: unknown[] = [];
  for (const step of steps) {
    await step().then(
      ({ location }) => locations.push(location),
      (error: unknown) => failures.push(error),
    );
  }
  if (failures.length === 0) return locations;
  const { message, remedy } = toFailure(failures[0]);
  if (hasCode(failures[0], 'bytes-differ')) throw failures[0];
  throw new ReleaseError(
    'unpublished',
    `${tag} is tagged, but not yet published everywhere: ${message}`,
    `${remedy} The same command then finishes this release.`,
  );
}

/** Prepare, commit, publish. Returns where the release is, or `lost` if another job took its version. */
export async function ship(
  workspace: Workspace,
  destinations: readonly OpenDestination[],
  tag: TagRef,
  content: ReleaseContent,
): Promise<string[] | 'lost'> {
  const attempts: PreparedRelease[] = [];
  try {
    for (const { store } of destinations) {
      const existing = await store.published(tag.name);
      if (existing) await requireSameBytes(existing, content.artifacts);
      attempts.push(await store.prepare(content));
    }
  } catch (error) {
    await withdraw(workspace, attempts);
    // The winner of a race may have published, or swept our attempt away, while we prepared.
    if (await isTaken(workspace, tag).catch(() => false)) return 'lost';
    throw error;
  }

  const outcome = await commitTag(workspace, tag).catch(async (error: unknown) => {
    if (hasCode(error, 'push-refused', 'remote-failed')) await withdraw(workspace, attempts);
    throw error;
  });
  if (outcome === 'lost') {
    await withdraw(workspace, attempts);
    return 'lost';
  }
  return publishAll(
    tag.name,
    attempts.map((attempt) => () => attempt.publish()),
  );
}
