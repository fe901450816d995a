import {
  CLAIM_REFS,
  ReleaseError,
  TAG_REFS,
  compareVersions,
  groupBy,
  highest,
  isChannel,
  isComponentName,
  isOrbRelease,
  isStableOrOn,
  parseTag,
} from '@orb/core';
import {
  type Synced,
  type TagRef,
  type Clone,
  type Workspace,
  openDestinations,
  releaseTags,
  syncWithRemote,
  yankReason,
} from '@orb/workspace';
import { claimedName } from '../inspect/tampered-tags';
import type { LockFile, LockedRelease } from './lock-file';
import { lockRelease } from './lock-release';

/** Deleted tags count too, so that deleting the newest cannot slip an older release into the bill. */
async function everReleased(clone: Clone, synced: Synced): Promise<TagRef[]> {
  const { official } = synced;
  const tags = releaseTags(official);
  const ids = new Set(tags.map(({ id }) => id));
  for (const claim of releaseTags(official, CLAIM_REFS).filter(({ id }) => !ids.has(id))) {
    const name = await claimedName(clone, synced, claim);
    if (!official.has(TAG_REFS + name)) tags.push({ ...claim, ...parseTag(name) });
  }
  return tags;
}

/** The tags of each component, with those of its former names after its own. */
function byComponent({ options }: Workspace, tags: readonly TagRef[]): Map<string, TagRef[]> {
  const byName = groupBy(tags, (tag) => tag.component);
  const lines = new Map(byName);
  const renamed = Object.entries(options.components).filter(([, own]) => own.formerNames);
  for (const [, { formerNames = [] }] of renamed)
    for (const name of formerNames) lines.delete(name);
  for (const [name, { formerNames = [] }] of renamed) {
    const all = [name, ...formerNames].flatMap((one) => byName.get(one) ?? []);
    if (all.length > 0) lines.set(name, all);
  }
  return lines;
}

/** The bill of an orb release: each component's newest release with that suffix that is not yanked. */
export async function lock(
  workspace: Workspace,
  orbRelease: string,
  prerelease: string | undefined,
): Promise<LockFile> {
  if (!isOrbRelease(orbRelease)) {
    throw new ReleaseError(
      'usage',
      `"${orbRelease}" is not an orb release.`,
      'Give two capital letters, as in `orb-release lock KK`.',
    );
  }
  if (prerelease !== undefined && !isChannel(prerelease)) {
    throw new ReleaseError(
      'usage',
      `"${prerelease}" is not a prerelease channel.`,
      'Give its name, as in --prerelease=beta.',
    );
  }
  const synced = await syncWithRemote(workspace);
  const destinations = await openDestinations(workspace);
  const releases: LockedRelease[] = [];
  const absent: string[] = [];
  // Old tags such as `tool/a-branch/v1.0.0` read as releases, but not of any component.
  const released = (await everReleased(workspace, synced)).filter((tag) =>
    isComponentName(tag.component),
  );
  for (const [component, tags] of byComponent(workspace, released)) {
    const eligible = tags.filter(
      (tag) =>
        tag.orbRelease === orbRelease &&
        isStableOrOn(prerelease ?? null, tag) &&
        yankReason(workspace, tag.name) === null,
    );
    const newest = highest(eligible, (a, b) => compareVersions(a.version, b.version));
    if (!newest) absent.push(component);
    // Two components that were split from one share its releases.
    else if (!releases.some(({ tag }) => tag === newest.name))
      releases.push(await lockRelease(workspace, destinations, synced, newest));
  }
  if (releases.length === 0) {
    throw new ReleaseError(
      'nothing-to-lock',
      `No component has a release for ${orbRelease} that is ${prerelease ? `stable or on ${prerelease}` : 'stable'} and not yanked.`,
      `See \`orb-release list --orb-release=${orbRelease}\`; --prerelease=CHANNEL admits a channel.`,
    );
  }
  if (absent.length > 0)
    workspace.reporter.warn(`Left out, with no release for ${orbRelease}: ${absent.join(', ')}.`);
  releases.sort((a, b) => (a.component < b.component ? -1 : 1));
  return {
    formatVersion: 1,
    orbRelease,
    sources: destinations.map(({ address }) => address),
    releases,
  };
}
