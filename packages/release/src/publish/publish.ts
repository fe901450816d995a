import { resolve } from 'node:path';
import { givenArtifacts } from '@orb/build';
import {
  type Catalog,
  type FileRecord,
  NO_FACTS,
  ReleaseError,
  type TagMessage,
  formatVersion,
  hasCode,
} from '@orb/core';
import { type Artifact, withStaging } from '@orb/disk';
import type { Refs } from '@orb/git';
import { type OpenDestination, type PublishedRelease, requireSameBytes } from '@orb/publish';
import {
  type TagRef,
  type Workspace,
  findOfficialTag,
  openDestinations,
  readCatalog,
  readTagMessage,
} from '@orb/workspace';
import { attemptsAt, sweepAttempts } from '../recovery/attempts';
import { copyRelease, finishTag } from '../recovery/finish-tag';
import { requirePinnedBytes } from '../recovery/pinned';
import { publishAfresh, publishAll } from '../steps/publish';
import { releaseContent } from '../steps/seal';
import { buildTag, checkForeignTag, describeForeignTag } from './foreign-tag';
import { type TagChoice, tagToPublish } from './tag-to-publish';

export interface PublishArguments extends TagChoice {
  readonly artifacts?: string | undefined;
}

export interface PublishReport {
  readonly formatVersion: 1;
  readonly component: string;
  readonly tag: string;
  readonly status: 'published' | 'already-published';
  /** What this run published. */
  readonly files: readonly FileRecord[];
  /** Whether this run built them or was given them, and did not find them at a destination. */
  readonly fresh: boolean;
  readonly locations: readonly string[];
}

interface Job {
  readonly workspace: Workspace;
  readonly destinations: readonly OpenDestination[];
  readonly catalog: Catalog;
  readonly tag: TagRef;
  readonly message: TagMessage | undefined;
  readonly given: readonly Artifact[] | undefined;
}

async function findPublished({
  destinations,
  tag,
}: Job): Promise<{ found: PublishedRelease[]; lacking: OpenDestination[] }> {
  const all = await Promise.all(destinations.map(({ store }) => store.published(tag.name)));
  return {
    found: all.filter((release) => release !== undefined),
    lacking: destinations.filter((_, index) => !all[index]),
  };
}

/** A tag that was pushed anew on another commit must not pass for published. */
async function requireUnmoved(tag: TagRef, release: PublishedRelease): Promise<void> {
  const record = await release.record().catch((error: unknown) => {
    // Other tools publish files named release.json too.
    if (!hasCode(error, 'invalid-document', 'unknown-format')) throw error;
  });
  if (!record || record.commit === tag.commit) return;
  throw new ReleaseError(
    'tag-mismatch',
    `${tag.name} is at ${tag.commit.slice(0, 8)}, but was published from ${record.commit.slice(0, 8)}.`,
    'A release never changes. Put the tag back, and release a new version.',
  );
}

/** Takes the given files, or else another destination's, or else builds. Returns whether they are fresh. */
async function fillGaps(job: Job): Promise<boolean> {
  const { workspace, catalog, tag, message, given } = job;
  const { found, lacking } = await findPublished(job);
  if (lacking.length === 0) return false;
  const details = message ?? (await describeForeignTag(workspace, catalog, tag));
  const [source] = found;
  const record = given ? undefined : await source?.record();
  if (source && record) {
    const pinned = message ?? {
      ...details,
      destinations: [],
      build: NO_FACTS,
      files: record.files,
    };
    await publishAll(
      tag.name,
      lacking.map((to) => () => copyRelease(workspace, tag, pinned, source, to)),
    );
    return false;
  }
  await withStaging(workspace.stateDirectory, async (folder) => {
    const artifacts = given ?? (await buildTag(workspace, catalog, tag, folder)).artifacts;
    if (message) requirePinnedBytes(tag, message, artifacts);
    for (const release of found) await requireSameBytes(release, artifacts);
    for (const { store } of lacking) store.checkFiles(artifacts);
    const content = releaseContent(tag, details, artifacts);
    await publishAll(
      tag.name,
      lacking.map((destination) => () => publishAfresh(destination, content)),
    );
  });
  return true;
}

async function complete(job: Job, official: Refs): Promise<boolean> {
  const { workspace, destinations, tag } = job;
  const attempts = await attemptsAt(workspace, destinations, official, tag);
  if (!job.given) await finishTag(workspace, destinations, tag, attempts);
  const fresh = await fillGaps(job);
  await sweepAttempts(workspace, official, attempts);
  return fresh;
}

/** Publishes an existing tag wherever it is not yet. It builds only if no one holds the files. */
export async function publish(
  workspace: Workspace,
  input: PublishArguments,
): Promise<PublishReport> {
  const { tag, synced } = await findOfficialTag(
    workspace,
    (await tagToPublish(workspace, input)).name,
  );
  const { component, commit } = tag;
  const message = await readTagMessage(workspace, tag);
  const catalog = await readCatalog(workspace, commit);
  const wanted = {
    component,
    commit,
    version: formatVersion(tag.version),
    pinned: message?.files.map(({ name }) => name),
  };
  const given =
    input.artifacts === undefined
      ? undefined
      : (
          await givenArtifacts(catalog, {
            ...wanted,
            reporter: workspace.reporter,
            folder: resolve(workspace.cwd, input.artifacts),
          })
        ).artifacts;
  if (given && message) requirePinnedBytes(tag, message, given);

  const job: Job = {
    workspace,
    destinations: await openDestinations(workspace),
    catalog,
    tag,
    message,
    given,
  };
  const before = await findPublished(job);
  const due = before.lacking.length > 0;
  for (const release of before.found) await requireUnmoved(tag, release);
  if (given) for (const release of before.found) await requireSameBytes(release, given);
  if (before.found.length === 0 && !message) await checkForeignTag(workspace, catalog, tag);
  for (const { store } of before.lacking) await store.checkAccess([component]);
  const fresh = due && (await complete(job, synced.official));

  const { found } = due ? await findPublished(job) : before;
  return {
    formatVersion: 1,
    component,
    tag: tag.name,
    status: due ? 'published' : 'already-published',
    files: due ? ((await found[0]?.record())?.files ?? []) : [],
    fresh,
    locations: found.map(({ location }) => location),
  };
}
