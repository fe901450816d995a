import { join } from 'node:path';
import {
  type ReleaseRecord,
  TAG_REFS,
  type TagMessage,
  checksumDifferences,
  parseTag,
} from '@orb/core';
import type { Refs } from '@orb/git';
import {
  type PreparedRelease,
  type PublishedRelease,
  type StoredFiles,
  saveStream,
} from '@orb/publish';
import type { OpenDestination } from '../destinations';
import { type TagRef, groupBy, readTagMessage } from '../records/release-tags';
import type { Workspace } from '../workspace';
import { hashFiles } from './artifacts';
import { holdersOf } from './commit-tag';
import { releaseContent } from './content';
import { requirePinnedBytes } from './pinned';
import { publishAll, withdraw } from './ship';
import { withStaging } from './staging';

/** Longer than any job runs. Before that, only proof that an attempt has lost removes it. */
const ABANDONED_AFTER_MS = 7 * 24 * 60 * 60 * 1000;

export interface Attempt {
  readonly destination: OpenDestination;
  readonly prepared: PreparedRelease;
}

export interface Finished {
  readonly record: ReleaseRecord;
  readonly locations: readonly string[];
}

/** Every unpublished attempt at every destination, by component. */
export async function listAttempts(
  destinations: readonly OpenDestination[],
): Promise<Map<string, Attempt[]>> {
  const attempts: Attempt[] = [];
  for (const destination of destinations) {
    for (const prepared of await destination.store.prepared())
      attempts.push({ destination, prepared });
  }
  return groupBy(attempts, ({ prepared }) => parseTag(prepared.tag)?.component ?? '');
}

/** Publishes a release at one destination from the files that another one holds. */
export function copyRelease(
  workspace: Workspace,
  tag: TagRef,
  message: TagMessage,
  from: StoredFiles,
  to: OpenDestination,
): Promise<PublishedRelease> {
  return withStaging(workspace, async (folder) => {
    const files = message.files.map(({ name }) => ({ name, path: join(folder, name) }));
    for (const { name, path } of files) await saveStream(await from.open(name), path);
    const artifacts = await hashFiles(files);
    requirePinnedBytes(tag, message, artifacts);
    return (await to.store.prepare(releaseContent(tag, message, artifacts))).publish();
  });
}

async function finishTag(
  workspace: Workspace,
  destinations: readonly OpenDestination[],
  tag: TagRef,
  attempts: readonly Attempt[],
): Promise<Finished | undefined> {
  const message = await readTagMessage(workspace, tag);
  const winners: (Attempt & { record: ReleaseRecord })[] = [];
  for (const attempt of attempts) {
    const record = await attempt.prepared.record();
    const pinned =
      message && record && checksumDifferences(message.files, record.files).length === 0;
    if (pinned && record.commit === tag.commit) winners.push({ ...attempt, record });
  }
  const [winner] = winners;
  if (!message || !winner) return undefined;

  const lacking: OpenDestination[] = [];
  for (const destination of destinations) {
    if (!(await destination.store.published(tag.name))) lacking.push(destination);
  }
  if (lacking.length === 0) return undefined;
  workspace.reporter.info(`Finishing ${tag.name}, which is tagged but not published`);
  const ready = winners.filter(
    (attempt, index) =>
      lacking.includes(attempt.destination) &&
      winners.findIndex((w) => w.destination === attempt.destination) === index,
  );
  // Copies go first: while the prepared attempt exists, a later run can still find this release.
  const copied = await publishAll(
    tag.name,
    lacking
      .filter((destination) => !ready.some((attempt) => attempt.destination === destination))
      .map(
        (destination) => () => copyRelease(workspace, tag, message, winner.prepared, destination),
      ),
  );
  const published = await publishAll(
    tag.name,
    ready.map(
      ({ prepared }) =>
        () =>
          prepared.publish(),
    ),
  );
  return { record: winner.record, locations: [...published, ...copied] };
}

/** Publishes the attempts whose tag was pushed and pins exactly their files. */
export async function finishAttempts(
  workspace: Workspace,
  destinations: readonly OpenDestination[],
  official: Refs,
  attempts: readonly Attempt[],
): Promise<Finished[]> {
  const finished: Finished[] = [];
  for (const [name, group] of groupBy(attempts, ({ prepared }) => prepared.tag)) {
    const [tag, ref] = [parseTag(name), official.get(TAG_REFS + name)];
    const done =
      tag && ref && (await finishTag(workspace, destinations, { ...tag, ...ref }, group));
    if (done) finished.push(done);
  }
  return finished;
}

/**
 * A dead job's push can still land, so its death proves nothing. An attempt is needless only once
 * its release is published, or its version belongs to other bytes.
 */
async function isNeedless(
  workspace: Workspace,
  official: Refs,
  { destination, prepared }: Attempt,
): Promise<boolean> {
  const tag = parseTag(prepared.tag);
  if (!tag) return false;
  const old = Date.now() - prepared.createdAt.getTime() > ABANDONED_AFTER_MS;
  const [holder] = holdersOf(official, tag).sort(
    (a, b) => Number(b.name === tag.name) - Number(a.name === tag.name),
  );
  if (!holder) return old;
  if (await destination.store.published(tag.name)) return true;
  const [message, record] = [await readTagMessage(workspace, holder), await prepared.record()];
  if (message && record && holder.name === tag.name)
    return checksumDifferences(message.files, record.files).length > 0;
  const otherSuffix = holder.name !== tag.name && official.has(TAG_REFS + holder.name);
  return otherSuffix || (old && !record);
}

export async function sweepAttempts(
  workspace: Workspace,
  official: Refs,
  attempts: readonly Attempt[],
): Promise<void> {
  for (const attempt of attempts) {
    if (await isNeedless(workspace, official, attempt))
      await withdraw(workspace, [attempt.prepared]);
  }
}
