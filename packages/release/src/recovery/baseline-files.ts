import { setTimeout as sleep } from 'node:timers/promises';
import { ReleaseError } from '@orb/core';
import type { OpenDestination } from '@orb/publish';
import { type TagRef, type Clone, isMeantFor, readTagMessage } from '@orb/workspace';

/** GitHub lists a new draft late. */
const LISTING_PAUSES_MS = [500, 1000, 2000];

async function isPublished({ folder, store }: OpenDestination, tag: TagRef): Promise<boolean> {
  // A server's list is at hand since the search for attempts, and spares a request for each tag.
  if (folder === undefined && (await store.publishedTags()).includes(tag.name)) return true;
  return (await store.published(tag.name)) !== undefined;
}

/**
 * The first server that lacks a release which its tag says was prepared there. A folder that lacks
 * one proves nothing, since it may be another machine's.
 */
export async function gapOnServer(
  clone: Clone,
  destinations: readonly OpenDestination[],
  tag: TagRef,
): Promise<OpenDestination | undefined> {
  const servers = destinations.filter(({ folder }) => folder === undefined);
  if (servers.length === 0) return undefined;
  const message = await readTagMessage(clone, tag).catch(() => undefined);
  for (const server of servers) {
    if (isMeantFor(message, server) && !(await isPublished(server, tag))) return server;
  }
  return undefined;
}

/** Repeats `look` until it says that it is done, for as long as a new draft may take to be listed. */
export async function awaitListing(look: () => Promise<boolean>): Promise<void> {
  for (const pause of LISTING_PAUSES_MS) {
    await sleep(pause);
    if (await look()) return;
  }
}

export function filesLost(tag: TagRef, { label }: OpenDestination): ReleaseError {
  return new ReleaseError(
    'files-lost',
    `${tag.name} is tagged, but ${label} has neither its release nor a draft with its files.`,
    `If you have its files, run \`orb-release publish --tag=${tag.name} --artifacts=DIR\`. Otherwise list it under "yanked", and release a new version with --force.`,
  );
}

/** "Unchanged" must not pass for "published" where a baseline's files are nowhere to be found. */
export async function warnOfMissingFiles(
  clone: Clone,
  destinations: readonly OpenDestination[],
  baselines: readonly TagRef[],
): Promise<void> {
  for (const tag of baselines) {
    if (!(await readTagMessage(clone, tag).catch(() => undefined))) continue;
    let found = false;
    for (const destination of destinations) found ||= await isPublished(destination, tag);
    if (found) continue;
    clone.reporter.warn(
      `No destination here holds the files of ${tag.name}. If they went to another machine's folder, all is well; otherwise see \`orb-release audit\`.`,
    );
  }
}
