import { join } from 'node:path';
import {
  type ReleaseRecord,
  TAG_REFS,
  type TagMessage,
  checksumDifferences,
  groupBy,
  hasCode,
  parseTag,
} from '@orb/core';
import { hashFiles, saveStream, withStaging } from '@orb/disk';
import type { Refs } from '@orb/git';
import type { OpenDestination, PreparedRelease, PublishedRelease, StoredFiles } from '@orb/publish';
import { type TagRef, type Clone, readTagMessage } from '@orb/workspace';
import { withdraw } from '../steps/prepare';
import { publishAfresh, publishAll } from '../steps/publish';
import { holdersOf } from '../steps/push-tag';
import { releaseContent } from '../steps/seal';
import { requirePinnedBytes } from './pinned';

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

interface Unfinished {
  readonly clone: Clone;
  readonly destinations: readonly OpenDestination[];
  readonly tag: TagRef;
  readonly message: TagMessage;
  /** The attempts whose record lists the files that the tag pins. */
  readonly winners: readonly Attempt[];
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
  clone: Clone,
  tag: TagRef,
  message: TagMessage,
  from: StoredFiles,
  to: OpenDestination,
): Promise<PublishedRelease> {
  return withStaging(clone.stateDirectory, async (folder) => {
    const files = message.files.map(({ name }) => ({ name, path: join(folder, name) }));
    for (const { name, path } of files) await saveStream(await from.open(name), path);
    const artifacts = await hashFiles(files);
    requirePinnedBytes(tag, message, artifacts);
    return publishAfresh(to, releaseContent(tag, message, artifacts));
  });
}

/** An attempt whose record cannot be read is as good as one that has none yet. */
function recordOf(files: StoredFiles): Promise<ReleaseRecord | undefined> {
  return files.record().catch((error: unknown) => {
    if (!hasCode(error, 'invalid-document')) throw error;
    return undefined;
  });
}

/** What another job can cause by moving files under our feet, or anyone by tampering with them. */
const SOURCE_FAILED = [
  'attempt-gone',
  'attempt-incomplete',
  'attempt-damaged',
  'file-missing',
  'bytes-differ',
];

async function publishedAt(
  destinations: readonly OpenDestination[],
  tag: TagRef,
): Promise<Map<OpenDestination, PublishedRelease>> {
  const found = new Map<OpenDestination, PublishedRelease>();
  for (const destination of destinations) {
    const release = await destination.store.published(tag.name);
    if (release) found.set(destination, release);
  }
  return found;
}

/** Publishes an attempt that is at the destination, or else a copy of the files from any other. */
async function completeAt(
  { clone, destinations, tag, message, winners }: Unfinished,
  to: OpenDestination,
): Promise<PublishedRelease> {
  const failures: unknown[] = [];
  const passOver = (error: unknown): undefined => {
    if (!hasCode(error, ...SOURCE_FAILED)) throw error;
    failures.push(error);
  };
  for (const { prepared } of winners.filter(({ destination }) => destination === to)) {
    const release = await prepared.publish().catch(passOver);
    if (release) return release;
  }
  const copy = (from: StoredFiles): Promise<PublishedRelease | undefined> =>
    copyRelease(clone, tag, message, from, to).catch(passOver);
  for (const { prepared } of winners.filter(({ destination }) => destination !== to)) {
    const release = await copy(prepared);
    if (release) return release;
  }
  for (const source of (await publishedAt(destinations, tag)).values()) {
    const release = await copy(source);
    if (release) return release;
  }
  throw failures[0];
}

/** Publishes a pushed tag wherever it is not, if an attempt or a destination holds its files. */
export async function finishTag(
  clone: Clone,
  destinations: readonly OpenDestination[],
  tag: TagRef,
  attempts: readonly Attempt[],
): Promise<Finished | undefined> {
  const message = await readTagMessage(clone, tag);
  if (!message) return undefined;
  const pins = (record: ReleaseRecord | undefined): record is ReleaseRecord =>
    record?.commit === tag.commit && checksumDifferences(message.files, record.files).length === 0;
  const winners: Attempt[] = [];
  let record: ReleaseRecord | undefined;
  for (const attempt of attempts) {
    const own = await recordOf(attempt.prepared);
    if (!pins(own)) continue;
    record = own;
    winners.push(attempt);
  }
  const published = await publishedAt(destinations, tag);
  const lacking = destinations.filter((destination) => !published.has(destination));
  if (lacking.length === 0) return undefined;
  for (const release of published.values()) record ??= await recordOf(release);
  if (!pins(record)) return undefined;

  clone.reporter.info(`Finishing ${tag.name}, which is tagged but not published`);
  const job: Unfinished = { clone, destinations, tag, message, winners };
  const isReady = (at: OpenDestination): boolean => winners.some((own) => own.destination === at);
  const locations = [...published.values()].map(({ location }) => location);
  // Copies go first: while the prepared attempt exists, a later run can still find this release.
  for (const group of [lacking.filter((at) => !isReady(at)), lacking.filter(isReady)]) {
    const steps = group.map((to) => () => completeAt(job, to));
    locations.push(...(await publishAll(tag.name, steps)));
  }
  return { record, locations };
}

/** Publishes the attempts whose tag was pushed and pins exactly their files. */
export async function finishAttempts(
  clone: Clone,
  destinations: readonly OpenDestination[],
  official: Refs,
  attempts: readonly Attempt[],
): Promise<Finished[]> {
  const finished: Finished[] = [];
  for (const [name, group] of groupBy(attempts, ({ prepared }) => prepared.tag)) {
    const [tag, ref] = [parseTag(name), official.get(TAG_REFS + name)];
    const done = tag && ref && (await finishTag(clone, destinations, { ...tag, ...ref }, group));
    if (done) finished.push(done);
  }
  return finished;
}

/**
 * A dead job's push can still land, so its death proves nothing. An attempt is needless only once
 * its release is published, or its version belongs to other bytes.
 */
async function isNeedless(
  clone: Clone,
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
  const [message, record] = [await readTagMessage(clone, holder), await recordOf(prepared)];
  if (message && record && holder.name === tag.name)
    return checksumDifferences(message.files, record.files).length > 0;
  const otherSuffix = holder.name !== tag.name && official.has(TAG_REFS + holder.name);
  return otherSuffix || (old && !record);
}

export async function sweepAttempts(
  clone: Clone,
  official: Refs,
  attempts: readonly Attempt[],
): Promise<void> {
  for (const attempt of attempts) {
    if (await isNeedless(clone, official, attempt)) await withdraw(clone, [attempt.prepared]);
  }
}
