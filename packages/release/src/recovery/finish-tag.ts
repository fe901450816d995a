import { join } from 'node:path';
import { type ReleaseRecord, type TagMessage, hasCode } from '@orb/core';
import { hashFiles, saveStream, withStaging } from '@orb/disk';
import type { OpenDestination, PublishedRelease, StoredFiles } from '@orb/publish';
import { type Clone, type TagRef, readTagMessage } from '@orb/workspace';
import { publishAfresh, publishAll } from '../steps/publish';
import { releaseContent } from '../steps/seal';
import { type Attempt, isPinned, recordOf, winnersAmong } from './attempts';
import { requirePinnedBytes } from './pinned';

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
  const winners = await winnersAmong(attempts, tag, message);
  const published = await publishedAt(destinations, tag);
  const lacking = destinations.filter((destination) => !published.has(destination));
  if (lacking.length === 0) return undefined;
  let record = winners[0]?.record;
  for (const release of published.values()) record ??= await recordOf(release);
  if (!isPinned(record, tag, message)) return undefined;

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
