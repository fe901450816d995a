import { ReleaseError, TAG_REFS, checksumDifferences, hasCode, toFailure } from '@orb/core';
import {
  type PreparedRelease,
  type PublishedRelease,
  type ReleaseContent,
  requireSameBytes,
} from '@orb/publish';
import type { OpenDestination } from '../destinations';
import { type TagRef, readTagMessage } from '../records/release-tags';
import { syncWithRemote } from '../records/sync';
import type { Workspace } from '../workspace';
import { commitTag, isTaken } from './commit-tag';

/** Failures that running the command again cannot mend. */
export const BEYOND_REPAIR = ['bytes-differ', 'attempt-damaged'];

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
  if (hasCode(failures[0], ...BEYOND_REPAIR)) throw failures[0];
  throw new ReleaseError(
    'unpublished',
    `${tag} is tagged, but not yet published everywhere: ${message}`,
    `${remedy} The same command then finishes this release.`,
  );
}

/** An attempt, or the release itself where these very bytes are published already. */
async function prepareAt(
  { store }: OpenDestination,
  content: ReleaseContent,
): Promise<PreparedRelease | PublishedRelease> {
  const existing = async (): Promise<PublishedRelease | undefined> => {
    const release = await store.published(content.record.tag);
    if (release) await requireSameBytes(release, content.artifacts);
    return release;
  };
  return (
    (await existing()) ??
    store.prepare(content).catch(async (error: unknown) => {
      // A job that publishes a tag sweeps up the other attempts at it, unfinished ones too.
      const release = hasCode(error, 'attempt-gone') && (await existing());
      if (!release) throw error;
      return release;
    })
  );
}

/** Stores and publishes the files of a tag that is pushed. */
export async function publishAfresh(
  destination: OpenDestination,
  content: ReleaseContent,
): Promise<PublishedRelease> {
  const stored = await prepareAt(destination, content);
  return 'publish' in stored ? stored.publish() : stored;
}

/**
 * With a reproducible build the winner's tag pins our files too, and any job may be publishing our
 * attempt as the release. GitHub cannot delete a draft only if it still is one, so those stay
 * until the sweep has seen the release published.
 */
async function concede(
  workspace: Workspace,
  tag: TagRef,
  content: ReleaseContent,
  attempts: readonly PreparedRelease[],
): Promise<'lost'> {
  if (attempts.length === 0) return 'lost';
  const winner = (await syncWithRemote(workspace)).official.get(TAG_REFS + tag.name);
  const message =
    winner?.commit === tag.commit && (await readTagMessage(workspace, { ...tag, ...winner }));
  if (!message || checksumDifferences(message.files, content.artifacts).length > 0)
    await withdraw(workspace, attempts);
  return 'lost';
}

/** Prepare, commit, publish. Returns where the release is, or `lost` if another job took its version. */
export async function ship(
  workspace: Workspace,
  destinations: readonly OpenDestination[],
  tag: TagRef,
  content: ReleaseContent,
): Promise<string[] | 'lost'> {
  const stored = new Map<OpenDestination, PreparedRelease | PublishedRelease>();
  const attempts = (): PreparedRelease[] => [...stored.values()].filter((at) => 'publish' in at);
  try {
    for (const destination of destinations)
      stored.set(destination, await prepareAt(destination, content));
  } catch (error) {
    // The winner of a race may have published, or swept our attempt away, while we prepared.
    if (await isTaken(workspace, tag).catch(() => false))
      return concede(workspace, tag, content, attempts());
    await withdraw(workspace, attempts());
    throw error;
  }

  const outcome = await commitTag(workspace, tag).catch(async (error: unknown) => {
    if (hasCode(error, 'push-refused', 'remote-failed')) await withdraw(workspace, attempts());
    throw error;
  });
  if (outcome === 'lost') return concede(workspace, tag, content, attempts());
  return publishAll(
    tag.name,
    [...stored].map(([destination, files]) => async () => {
      if (!('publish' in files)) return files;
      return files.publish().catch((error: unknown) => {
        // The tag is pushed, and this process may hold the last copy of what it pins.
        if (!hasCode(error, 'attempt-gone', 'attempt-incomplete')) throw error;
        return publishAfresh(destination, content);
      });
    }),
  );
}
