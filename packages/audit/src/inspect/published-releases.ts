import { ReleaseError, TAG_REFS, type TagMessage, hasCode, parseTag, plural } from '@orb/core';
import type { Refs } from '@orb/git';
import type { OpenDestination } from '@orb/publish';
import {
  type Clone,
  type TagRef,
  isMeantFor,
  readTagMessage,
  syncWithRemote,
} from '@orb/workspace';
import { readStoredRecord } from './check-record';
import { isOutOfReach } from './expected-places';
import { type Finding, errorFinding } from './finding';
import { inTurn } from './in-turn';
import { checkRelease, damaged, deleted, unlessYanked, unpublished } from './release-findings';
import { Shelf } from './shelf';
import { verifyTag } from './verify';

/** Of how many releases without a tag the record is read, for the commit that restores the tag. */
const ORPHANS_READ = 10;

interface Release {
  readonly tag: TagRef;
  readonly message: TagMessage | undefined;
  readonly findings: Finding[];
}

export interface Subject {
  readonly official: Refs;
  readonly newestFirst: readonly TagRef[];
  readonly components: readonly string[];
  readonly destinations: readonly OpenDestination[];
  readonly deep: boolean;
}

export interface LeftOver {
  readonly destination: string;
  readonly releases: number;
}

interface Inspected {
  readonly findings: Finding[];
  readonly verified: number;
  readonly left: LeftOver[];
  /** By tag, where it is ours and can be read. */
  readonly messages: ReadonlyMap<string, TagMessage | undefined>;
}

/** A tag with its message, and what is wrong with that. */
async function readRelease(clone: Clone, official: Refs, tag: TagRef): Promise<Release> {
  try {
    const message = await readTagMessage(clone, tag);
    const previous = message?.previousTag;
    const isGone = previous && !official.has(TAG_REFS + previous);
    const evidence = `${tag.name} names it as the release before`;
    return { tag, message, findings: isGone ? [deleted(clone, previous, evidence)] : [] };
  } catch (error) {
    if (!(error instanceof ReleaseError && hasCode(error, 'invalid-tag-message', 'unknown-format')))
      throw error;
    const finding = errorFinding('unreadable-tag', tag.name, error.message, error.remedy);
    return { tag, message: undefined, findings: [unlessYanked(clone, finding)] };
  }
}

async function openShelves(
  clone: Clone,
  { destinations, components, deep }: Subject,
  releases: readonly Release[],
): Promise<Shelf[]> {
  const shelves: Shelf[] = [];
  for (const destination of destinations) {
    const { label, store } = destination;
    if (!isOutOfReach(clone, destination)) {
      const shelf = new Shelf(destination, await store.publishedTags(components), deep);
      await shelf.lookUp(releases.map(({ tag }) => tag.name));
      shelves.push(shelf);
    } else if (releases.some(({ message }) => deep || isMeantFor(message, destination))) {
      clone.reporter.warn(
        `${label} does not exist in this clone, so no release was looked for there.`,
      );
    }
  }
  return shelves;
}

/** Releases that a destination holds, and whose tag is gone. */
async function orphans(clone: Clone, official: Refs, shelf: Shelf): Promise<Finding[]> {
  const { store, label } = shelf.destination;
  const untagged = (refs: Refs): string[] =>
    shelf.listed.filter((name) => parseTag(name) && !refs.has(TAG_REFS + name));
  if (untagged(official).length === 0) return [];
  const findings: Finding[] = [];
  // The list is newer than the tags, and may show a release that was made meanwhile.
  for (const name of untagged((await syncWithRemote(clone)).official)) {
    const isRead = store.auditShare === undefined || findings.length < ORPHANS_READ;
    const release = isRead && (await store.published(name));
    if (isRead && !release) continue;
    const record = release ? (await readStoredRecord(release)).record : undefined;
    findings.push(deleted(clone, name, `${label} holds its release`, record?.commit));
  }
  return findings;
}

/** Adds to a release's findings. Resolves to whether its files were read and found sound. */
async function inspect(
  clone: Clone,
  shelves: readonly Shelf[],
  { tag, message, findings }: Release,
  deep: boolean,
): Promise<boolean> {
  const holding: OpenDestination[] = [];
  for (const shelf of shelves) {
    const { destination } = shelf;
    const isOwed = isMeantFor(message, destination);
    if (!(isOwed || shelf.holds(tag.name)) || !shelf.takeTurn(tag.name)) continue;
    const release = await destination.store.published(tag.name);
    if (release) {
      holding.push(destination);
      findings.push(...(await checkRelease(clone, release, tag, deep ? undefined : message)));
    } else if (isOwed) findings.push(unpublished(clone, tag, destination.label));
  }
  if (!deep || holding.length === 0) return false;
  const { problems } = await verifyTag(clone, holding, tag, message);
  // A problem with the signature does not name its release.
  const named = problems.map((text) => (text.includes(tag.name) ? text : `${tag.name}: ${text}`));
  findings.push(...damaged(clone, tag, named));
  return problems.length === 0;
}

/** Holds the tags against what the destinations hold. */
export async function publishedReleases(clone: Clone, subject: Subject): Promise<Inspected> {
  const { official, newestFirst, deep } = subject;
  const releases = await Promise.all(newestFirst.map((tag) => readRelease(clone, official, tag)));
  const queue = inTurn(releases, Date.now());
  const shelves = await openShelves(clone, subject, queue);
  const ofShelves: Finding[][] = [];
  for (const shelf of shelves) ofShelves.push(await orphans(clone, official, shelf));

  let verified = 0;
  for (const [done, release] of queue.entries()) {
    try {
      if (await inspect(clone, shelves, release, deep)) verified++;
    } catch (error) {
      // What was found so far is worth having.
      if (!(error instanceof ReleaseError && error.code.endsWith('-rate-limit'))) throw error;
      const cause = `The audit stopped with ${plural(queue.length - done, 'release')} left. ${error.message}`;
      release.findings.push(errorFinding('unfinished', release.tag.name, cause, error.remedy));
      break;
    }
  }
  return {
    findings: [...ofShelves, ...releases.map(({ findings }) => findings)].flat(),
    verified,
    messages: new Map(releases.map(({ tag, message }) => [tag.name, message])),
    left: shelves
      .filter(({ left }) => left > 0)
      .map(({ destination, left }) => ({ destination: destination.label, releases: left })),
  };
}
