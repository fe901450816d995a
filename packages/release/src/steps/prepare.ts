import { TAG_REFS, checksumDifferences, hasCode, toFailure } from '@orb/core';
import {
  type OpenDestination,
  type PreparedRelease,
  type PublishedRelease,
  type ReleaseContent,
  requireSameBytes,
} from '@orb/publish';
import { type Clone, readTagMessage, syncWithRemote } from '@orb/workspace';
import { isTaken } from './push-tag';
import type { Sealed } from './seal';

/** A release whose files are at every destination, unseen. */
export interface Prepared extends Sealed {
  readonly stored: ReadonlyMap<OpenDestination, PreparedRelease | PublishedRelease>;
}

export function attemptsOf({ stored }: Prepared): PreparedRelease[] {
  return [...stored.values()].filter((files) => 'publish' in files);
}

/** What cannot be withdrawn now stays unseen, and a later run sweeps it up. */
export async function withdraw(clone: Clone, attempts: readonly PreparedRelease[]): Promise<void> {
  for (const attempt of attempts) {
    await attempt.discard().catch((error: unknown) => {
      clone.reporter.warn(
        `Unpublished files of ${attempt.tag} were left behind: ${toFailure(error).message}`,
      );
    });
  }
}

/** An attempt, or the release itself where these very bytes are published already. */
export async function prepareAt(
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

/**
 * With a reproducible build the winner's tag pins our files too, and any job may be publishing our
 * attempt as the release. GitHub cannot delete a draft only if it still is one, so those stay
 * until the sweep has seen the release published.
 */
export async function concede(clone: Clone, prepared: Prepared): Promise<void> {
  const { tag, content } = prepared;
  const attempts = attemptsOf(prepared);
  if (attempts.length === 0) return;
  const winner = (await syncWithRemote(clone)).official.get(TAG_REFS + tag.name);
  const message =
    winner?.commit === tag.commit && (await readTagMessage(clone, { ...tag, ...winner }));
  if (!message || checksumDifferences(message.files, content.artifacts).length > 0)
    await withdraw(clone, attempts);
}

/** Stores the files unseen. `undefined` if another job took the version meanwhile. */
export async function prepare(
  clone: Clone,
  destinations: readonly OpenDestination[],
  sealed: Sealed,
): Promise<Prepared | undefined> {
  for (const { store } of destinations) await store.checkQuota?.(sealed.content);
  const stored = new Map<OpenDestination, PreparedRelease | PublishedRelease>();
  const prepared = { ...sealed, stored };
  try {
    for (const destination of destinations)
      stored.set(destination, await prepareAt(destination, sealed.content));
    return prepared;
  } catch (error) {
    // The winner of a race may have published, or swept our attempt away, while we prepared.
    if (await isTaken(clone, sealed.tag).catch(() => false))
      return void (await concede(clone, prepared));
    await withdraw(clone, attemptsOf(prepared));
    throw error;
  }
}
