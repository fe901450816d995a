import { TAG_REFS, channelOf, comparePlaced, formatVersion, isStable } from '@orb/core';
import { type Signature, listCommits, refsContaining, resolveCommit } from '@orb/git';
import { parseOrbRelease } from '@orb/planning';
import {
  type TagRef,
  type Clone,
  type Workspace,
  readObjectText,
  yankReason,
} from '@orb/workspace';
import { signatureOf } from '../inspect/verify';
import { knownHistory, knownTags } from './known-tags';

/** `true` stands for a flag given without a value. */
export interface ListArguments {
  readonly component?: string | undefined;
  readonly orbRelease?: string | undefined;
  readonly prerelease?: string | true | undefined;
  readonly contains?: string | undefined;
  readonly merged?: string | true | undefined;
  readonly pointsAt?: string | true | undefined;
  readonly fetch?: boolean | undefined;
}

export interface ListedRelease {
  readonly component: string;
  readonly version: string;
  readonly tag: string;
  readonly orbRelease: string | null;
  readonly date: string;
  readonly commit: string;
  readonly signer: string | null;
  readonly signature: Signature['status'] | null;
  /** The reason, if it is yanked. */
  readonly yanked: string | null;
}

export interface ListReport {
  readonly formatVersion: 1;
  readonly releases: readonly ListedRelease[];
}

async function filtersOf(
  clone: Clone,
  input: ListArguments,
): Promise<((tag: TagRef) => boolean)[]> {
  const { root } = clone.repository;
  const commitOf = (revision: string | true): Promise<string> =>
    resolveCommit(root, revision === true ? 'HEAD' : revision);
  const { orbRelease, prerelease, contains, merged, pointsAt } = input;
  const filters: ((tag: TagRef) => boolean)[] = [];
  if (orbRelease !== undefined) {
    const suffix = parseOrbRelease(orbRelease);
    filters.push((tag) => tag.orbRelease === suffix);
  }
  if (prerelease !== undefined) {
    filters.push(({ version }) =>
      prerelease === true ? !isStable(version) : channelOf(version) === prerelease,
    );
  }
  if (contains !== undefined) {
    const refs = new Set(await refsContaining(root, await commitOf(contains), [TAG_REFS]));
    filters.push((tag) => refs.has(TAG_REFS + tag.name));
  }
  if (merged !== undefined) {
    const commits = new Set(await listCommits(root, [await commitOf(merged)]));
    filters.push((tag) => commits.has(tag.commit));
  }
  if (pointsAt !== undefined) {
    const commit = await commitOf(pointsAt);
    filters.push((tag) => tag.commit === commit);
  }
  return filters;
}

export async function releaseDate(clone: Clone, tag: TagRef): Promise<string> {
  return new Date((await readObjectText(clone, tag.id)).time * 1000)
    .toISOString()
    .replace('.000', '');
}

/** By component, and in SemVer order within each. */
export async function list(workspace: Workspace, input: ListArguments): Promise<ListReport> {
  const history = await knownHistory(workspace, input.fetch);
  const filters = await filtersOf(workspace, input);
  const releases: ListedRelease[] = [];
  const lists =
    input.component === undefined
      ? history.components.map((name) => history.tagsOf(name).toSorted(comparePlaced))
      : [await knownTags(workspace, history, input.component)];
  for (const tag of lists.flat()) {
    if (!filters.every((keeps) => keeps(tag))) continue;
    const signature = await signatureOf(workspace, tag);
    releases.push({
      component: tag.component,
      version: formatVersion(tag.version),
      tag: tag.name,
      orbRelease: tag.orbRelease,
      date: await releaseDate(workspace, tag),
      commit: tag.commit,
      signer: signature?.signer ?? null,
      signature: signature?.status ?? null,
      yanked: yankReason(workspace, tag.name),
    });
  }
  return { formatVersion: 1, releases };
}
