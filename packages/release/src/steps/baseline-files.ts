import { setTimeout as sleep } from 'node:timers/promises';
import { ReleaseError } from '@orb/core';
import type { OpenDestination } from '../destinations';
import { type TagRef, readTagMessage } from '../records/release-tags';
import type { Workspace } from '../workspace';

/** GitHub lists a new draft late. */
const LISTING_PAUSES_MS = [500, 1000, 2000];

async function isPublished({ address, store }: OpenDestination, tag: TagRef): Promise<boolean> {
  // GitHub's list is at hand since the search for attempts, and spares a request for each tag.
  if (address.type === 'github' && (await store.publishedTags()).includes(tag.name)) return true;
  return (await store.published(tag.name)) !== undefined;
}

/**
 * The first GitHub repository that lacks a release which its tag says was prepared on GitHub. A
 * directory that lacks one proves nothing, since it may be another machine's.
 */
export async function gapOnGitHub(
  workspace: Workspace,
  destinations: readonly OpenDestination[],
  tag: TagRef,
): Promise<OpenDestination | undefined> {
  const repositories = destinations.filter(({ address }) => address.type === 'github');
  if (repositories.length === 0) return undefined;
  const message = await readTagMessage(workspace, tag).catch(() => undefined);
  if (!message?.destinations.includes('github')) return undefined;
  for (const repository of repositories) {
    if (!(await isPublished(repository, tag))) return repository;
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
  workspace: Workspace,
  destinations: readonly OpenDestination[],
  baselines: readonly TagRef[],
): Promise<void> {
  for (const tag of baselines) {
    if (!(await readTagMessage(workspace, tag).catch(() => undefined))) continue;
    let found = false;
    for (const destination of destinations) found ||= await isPublished(destination, tag);
    if (found) continue;
    workspace.reporter.warn(
      `No destination here holds the files of ${tag.name}. If they went to another machine's folder, all is well; otherwise see \`orb-release audit\`.`,
    );
  }
}
