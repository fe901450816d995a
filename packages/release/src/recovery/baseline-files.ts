import { setTimeout as sleep } from 'node:timers/promises';
import { ReleaseError, type TagMessage, toFailure } from '@orb/core';
import type { OpenDestination } from '@orb/publish';
import { type Clone, type TagRef, isMeantFor, readTagMessage } from '@orb/workspace';
import { attemptsAt } from './attempts';
import type { Recovery } from './recovery';

/** A server may show a new attempt late. */
const PAUSES_MS = [500, 1000, 2000];

/** A tag that cannot be read is the plan's to report. */
function messageOf(clone: Clone, tag: TagRef): Promise<TagMessage | undefined> {
  return readTagMessage(clone, tag).catch(() => undefined);
}

/** A folder that lacks a release proves nothing, since it may be another machine's. */
function mustHold(destination: OpenDestination, message: TagMessage | undefined): boolean {
  return destination.folder === undefined && isMeantFor(message, destination);
}

async function unpublishedAmong(
  { store }: OpenDestination,
  tags: readonly TagRef[],
): Promise<TagRef[]> {
  const known = new Set(await store.knownAmong?.(tags.map(({ name }) => name)));
  const lacking: TagRef[] = [];
  for (const tag of tags) {
    if (!known.has(tag.name) && !(await store.published(tag.name))) lacking.push(tag);
  }
  return lacking;
}

/** The tags that were prepared at a server and are not published there, each with such a server. */
async function findGaps(
  recovery: Recovery,
  tags: readonly TagRef[],
): Promise<Map<TagRef, OpenDestination>> {
  const gaps = new Map<TagRef, OpenDestination>();
  for (const server of recovery.destinations) {
    const owed: TagRef[] = [];
    for (const tag of tags.filter((tag) => recovery.isWanted(tag) && !gaps.has(tag))) {
      if (mustHold(server, await messageOf(recovery.clone, tag))) owed.push(tag);
    }
    try {
      for (const tag of await unpublishedAmong(server, owed)) gaps.set(tag, server);
    } catch (error) {
      for (const { component } of owed) recovery.fail(component, error);
    }
  }
  return gaps;
}

function filesLost(tag: TagRef, { label }: OpenDestination): ReleaseError {
  return new ReleaseError(
    'files-lost',
    `${tag.name} is tagged, but ${label} has neither its release nor an attempt with its files.`,
    `If you have its files, run \`orb-release publish --tag=${tag.name} --artifacts=DIR\`. Otherwise list it under "yanked", and release a new version with --force.`,
  );
}

/** Finishes the baselines that a server lacks although it listed no attempt at them. */
export async function finishBaselines(
  recovery: Recovery,
  baselines: readonly TagRef[],
): Promise<void> {
  const { clone, destinations, synced } = recovery;
  let gaps = await findGaps(recovery, baselines);
  // Without the right to publish, a server may show no attempts at all.
  for (const [{ component }, { store }] of gaps)
    await recovery.forComponent(component, () => store.checkAccess([component]));
  for (const pause of PAUSES_MS) {
    if (gaps.size === 0) return;
    await sleep(pause);
    for (const tag of gaps.keys()) {
      await recovery.forComponent(tag.component, async () =>
        recovery.finish(tag, await attemptsAt(clone, destinations, synced.official, tag)),
      );
    }
    gaps = await findGaps(recovery, [...gaps.keys()]);
  }
  for (const [tag, server] of gaps)
    recovery.beyondRepair.set(tag.name, toFailure(filesLost(tag, server)));
}

/** "Unchanged" must not pass for "published" where a baseline's files are nowhere to be found. */
export async function warnOfMissingFiles(
  clone: Clone,
  destinations: readonly OpenDestination[],
  baselines: readonly TagRef[],
): Promise<void> {
  let missing: TagRef[] = [];
  for (const tag of baselines) {
    const message = await messageOf(clone, tag);
    // What a server must hold has been seen to by `finishBaselines`.
    if (message && !destinations.some((at) => mustHold(at, message))) missing.push(tag);
  }
  for (const destination of destinations) missing = await unpublishedAmong(destination, missing);
  for (const { name } of missing) {
    clone.reporter.warn(
      `No destination here holds the files of ${name}. If they went to another machine's folder, all is well; otherwise see \`orb-release audit\`.`,
    );
  }
}
