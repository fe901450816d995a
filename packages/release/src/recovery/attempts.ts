import {
  type ReleaseRecord,
  TAG_REFS,
  type TagMessage,
  checksumDifferences,
  hasCode,
  parseTag,
} from '@orb/core';
import type { Refs } from '@orb/git';
import type { OpenDestination, PreparedRelease, StoredFiles } from '@orb/publish';
import { type Clone, type TagRef, readTagMessage } from '@orb/workspace';
import { withdraw } from '../steps/prepare';
import { holdersOf } from '../steps/push-tag';

/** Longer than any job runs. Before that, only proof that an attempt has lost removes it. */
const ABANDONED_AFTER_MS = 7 * 24 * 60 * 60 * 1000;

export interface Attempt {
  readonly destination: OpenDestination;
  readonly prepared: PreparedRelease;
}

/** The unpublished attempts at these components' releases, at every destination. */
export async function attemptsFor(
  destinations: readonly OpenDestination[],
  components: readonly string[],
): Promise<Attempt[]> {
  const attempts: Attempt[] = [];
  for (const destination of destinations) {
    for (const prepared of await destination.store.prepared(components)) {
      if (components.includes(parseTag(prepared.tag)?.component ?? ''))
        attempts.push({ destination, prepared });
    }
  }
  return attempts;
}

/** A record that cannot be read is as good as none. */
export function recordOf(files: StoredFiles): Promise<ReleaseRecord | undefined> {
  return files.record().catch((error: unknown) => {
    if (!hasCode(error, 'invalid-document')) throw error;
    return undefined;
  });
}

/** Whether a record lists exactly what the tag pins. */
export function isPinned(
  record: ReleaseRecord | undefined,
  tag: TagRef,
  message: TagMessage,
): record is ReleaseRecord {
  return (
    record?.commit === tag.commit && checksumDifferences(message.files, record.files).length === 0
  );
}

/** The attempts that hold the files which the tag pins, each with its record. */
export async function winnersAmong(
  attempts: readonly Attempt[],
  tag: TagRef,
  message: TagMessage,
): Promise<(Attempt & { record: ReleaseRecord })[]> {
  const winners = [];
  for (const attempt of attempts) {
    const record = attempt.prepared.tag === tag.name ? await recordOf(attempt.prepared) : undefined;
    if (isPinned(record, tag, message)) winners.push({ ...attempt, record });
  }
  return winners;
}

/**
 * The attempts at one pushed tag. A destination that lists none with the tag's files is searched
 * until one turns up. Losers are swept away meanwhile, since one can hide another.
 */
export async function attemptsAt(
  clone: Clone,
  destinations: readonly OpenDestination[],
  official: Refs,
  tag: TagRef,
): Promise<Attempt[]> {
  const listed = await attemptsFor(destinations, [tag.component]);
  const attempts = listed.filter(({ prepared }) => prepared.tag === tag.name);
  const message = await readTagMessage(clone, tag);
  if (!message) return attempts;
  const winners = await winnersAmong(attempts, tag, message);
  for (const destination of destinations) {
    if (winners.some((winner) => winner.destination === destination)) continue;
    for await (const prepared of destination.store.search?.(tag.name) ?? []) {
      const found = [{ destination, prepared }];
      if ((await winnersAmong(found, tag, message)).length > 0) {
        attempts.push(...found);
        break;
      }
      await sweepAttempts(clone, official, found);
    }
  }
  return attempts;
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
  const holders = holdersOf(official, tag);
  const holder = holders.find(({ name }) => name === tag.name) ?? holders[0];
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
