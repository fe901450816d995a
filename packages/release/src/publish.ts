import { resolve } from 'node:path';
import {
  type FileRecord,
  ReleaseError,
  type ReleaseTag,
  type TagMessage,
  channelOf,
  compareVersions,
  findBaseline,
  formatVersion,
  highest,
  requireTag,
} from '@orb/core';
import { localRefs } from '@orb/git';
import { type Artifact, type PublishedRelease, requireSameBytes } from '@orb/publish';
import { type Catalog, findComponent, readCatalog } from './catalog';
import { ciRef } from './ci/ci-ref';
import { type OpenDestination, openDestinations } from './destinations';
import { uncommittedInputs, uncommittedReader } from './plan/uncommitted';
import { findOfficialTag } from './records/official-tag';
import { type TagRef, readHistory, readTagMessage, releaseTags } from './records/release-tags';
import { syncWithRemote } from './records/sync';
import { builtArtifacts } from './steps/built-artifacts';
import { releaseContent, writeNotes } from './steps/content';
import { givenArtifacts } from './steps/given-artifacts';
import { requirePinnedBytes } from './steps/pinned';
import { copyRelease, finishAttempts, listAttempts, sweepAttempts } from './steps/recover';
import { publishAll } from './steps/ship';
import { withStaging } from './steps/staging';
import type { Workspace } from './workspace';

export interface PublishArguments {
  /** The component that the tag must belong to. */
  readonly component?: string | undefined;
  readonly tag?: string | undefined;
  readonly artifacts?: string | undefined;
}

export interface PublishReport {
  readonly formatVersion: 1;
  readonly component: string;
  readonly tag: string;
  readonly status: 'published' | 'already-published';
  readonly files: readonly FileRecord[];
  readonly locations: readonly string[];
}

/** The tag named by --tag, or by the CI's ref, or else the component's newest at HEAD. */
export async function tagToPublish(workspace: Workspace, input: PublishArguments): Promise<ReleaseTag> {
  const { root, head } = workspace.repository;
  const named = input.tag ?? ciRef(workspace.env);
  const tag =
    named === undefined
      ? highest(
          releaseTags(await localRefs(root)).filter((own) => own.component === input.component && own.commit === head),
          (a, b) => compareVersions(a.version, b.version),
        )
      : requireTag(named);
  if (!tag) throw new ReleaseError('usage', 'There is no tag to publish.', 'Name one with --tag=<component>/v<version>.');
  if (input.component === undefined || tag.component === input.component) return tag;
  throw new ReleaseError('wrong-tag', `${tag.name} is not a release of ${input.component}.`, `Publish it as ${tag.component}.`);
}

/** For a tag that a person pushed, what our own tags carry in their message. */
async function describeForeignTag(
  workspace: Workspace,
  catalog: Catalog,
  tag: TagRef,
): Promise<Pick<TagMessage, 'notes' | 'previousTag'>> {
  await syncWithRemote(workspace);
  const component = findComponent(catalog, tag.component);
  const earlier = (await readHistory(workspace, tag.commit))
    .tagsOf(tag.component)
    .filter(({ version }) => compareVersions(version, tag.version) < 0);
  const baseline = findBaseline(earlier, channelOf(tag.version));
  const { trees } = workspace;
  const reasons = baseline ? await component.rules.compare(trees.at(baseline.commit), trees.at(tag.commit)) : [];
  const notes = await writeNotes(workspace, component, { base: baseline?.commit, head: tag.commit }, reasons);
  return { notes, previousTag: baseline?.name ?? null };
}

async function buildTag(workspace: Workspace, catalog: Catalog, tag: TagRef, folder: string): Promise<Artifact[]> {
  if (tag.commit !== workspace.repository.head) {
    throw new ReleaseError(
      'wrong-commit',
      `${tag.name} has to be built, and its commit ${tag.commit.slice(0, 8)} is not checked out.`,
      'Check the tag out, or pass its files with --artifacts=DIR.',
    );
  }
  const component = findComponent(catalog, tag.component);
  const paths = await (await uncommittedReader(workspace, []))(component);
  if (paths.length > 0) throw uncommittedInputs(component.name, paths);
  return builtArtifacts(workspace, component, { version: formatVersion(tag.version), tag: tag.name }, folder);
}

async function findPublished(
  destinations: readonly OpenDestination[],
  tag: TagRef,
): Promise<{ found: PublishedRelease[]; lacking: OpenDestination[] }> {
  const all = await Promise.all(destinations.map(({ store }) => store.published(tag.name)));
  return { found: all.filter((release) => release !== undefined), lacking: destinations.filter((_, index) => !all[index]) };
}

/** Publishes an existing tag wherever it is not yet. It builds only if no one holds the files. */
export async function publish(workspace: Workspace, input: PublishArguments): Promise<PublishReport> {
  const { tag, synced } = await findOfficialTag(workspace, (await tagToPublish(workspace, input)).name);
  const message = await readTagMessage(workspace, tag);
  const destinations = await openDestinations(workspace);
  const catalog = await readCatalog(workspace, tag.commit);
  const given =
    input.artifacts === undefined
      ? undefined
      : await givenArtifacts(catalog, {
          folder: resolve(workspace.cwd, input.artifacts),
          component: tag.component,
          version: formatVersion(tag.version),
          commit: tag.commit,
          pinned: message?.files.map(({ name }) => name),
        });
  if (given && message) requirePinnedBytes(tag, message, given);

  const before = await findPublished(destinations, tag);
  if (given) for (const release of before.found) await requireSameBytes(release, given);
  if (before.lacking.length > 0) {
    for (const { store } of before.lacking) await store.checkAccess();
    const attempts = (await listAttempts(destinations)).get(tag.component)?.filter(({ prepared }) => prepared.tag === tag.name) ?? [];
    if (!given) await finishAttempts(workspace, destinations, synced.official, attempts);
    const { found, lacking } = await findPublished(destinations, tag);
    const [source] = found;
    const record = await source?.record();
    const details = async (): ReturnType<typeof describeForeignTag> => message ?? describeForeignTag(workspace, catalog, tag);

    if (source && record && !given) {
      const pinned = message ?? { ...(await details()), destinations: [], files: record.files };
      await publishAll(tag.name, lacking.map((to) => () => copyRelease(workspace, tag, pinned, source, to)));
    } else if (lacking.length > 0) {
      await withStaging(workspace, async (folder) => {
        const artifacts = given ?? (await buildTag(workspace, catalog, tag, folder));
        if (message) requirePinnedBytes(tag, message, artifacts);
        for (const release of given ? [] : found) await requireSameBytes(release, artifacts);
        for (const { store } of lacking) store.checkFiles(artifacts);
        const content = releaseContent(tag, await details(), artifacts);
        await publishAll(tag.name, lacking.map(({ store }) => async () => (await store.prepare(content)).publish()));
      });
    }
    await sweepAttempts(workspace, synced.official, attempts);
  }

  const { found } = before.lacking.length > 0 ? await findPublished(destinations, tag) : before;
  return {
    formatVersion: 1,
    component: tag.component,
    tag: tag.name,
    status: before.lacking.length > 0 ? 'published' : 'already-published',
    files: (await found[0]?.record())?.files ?? [],
    locations: found.map(({ location }) => location),
  };
}
