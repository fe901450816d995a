import {
  type LockFile,
  type LockedRelease,
  ReleaseError,
  checksumDifferences,
  claimRef,
  compareVersions,
  formatVersion,
  highest,
  isOrbRelease,
  isStableOrOn,
} from '@orb/core';
import { type OpenDestination, openDestinations } from '../destinations';
import { checkFiles } from '../inspect/check-files';
import { checkAgainstClaim, checkOwnName } from '../inspect/tampered-tags';
import { yankReason } from '../inspect/verify';
import { type TagRef, groupBy, readTagMessage, releaseTags } from '../records/release-tags';
import { type Synced, syncWithRemote } from '../records/sync';
import type { Workspace } from '../workspace';

function tampered(tag: TagRef, problems: readonly string[]): ReleaseError {
  return new ReleaseError(
    'verify-failed',
    `${tag.name} is not as it was released:\n${problems.join('\n')}`,
    'Run `orb-release audit --deep`.',
  );
}

/** A release's files as its tag pins them; for a tag that pins nothing, as they are published now. */
export async function lockRelease(
  workspace: Workspace,
  destinations: readonly OpenDestination[],
  synced: Synced,
  tag: TagRef,
): Promise<LockedRelease> {
  const claim = synced.official.get(claimRef(tag));
  const moved = claim
    ? await checkAgainstClaim(workspace, synced, { ...tag, ...claim })
    : await checkOwnName(workspace, tag);
  if (moved.length > 0)
    throw tampered(
      tag,
      moved.map(({ message }) => message),
    );
  const message = await readTagMessage(workspace, tag);
  const locked = {
    component: tag.component,
    version: formatVersion(tag.version),
    tag: tag.name,
    commit: tag.commit,
  };
  for (const { store } of destinations) {
    const release = await store.published(tag.name);
    if (!release) continue;
    const record = message && (await release.record());
    if (record && checksumDifferences(message.files, record.files).length === 0)
      return { ...locked, files: record.files };
    const { files, problems } = await checkFiles(tag, message?.files, release);
    if (problems.length > 0) throw tampered(tag, problems);
    if (!message)
      workspace.reporter.warn(
        `${tag.name} pins no checksums, so its files are taken as they are published now.`,
      );
    return { ...locked, files: [...files] };
  }
  throw new ReleaseError(
    'unpublished',
    `No destination holds the files of ${tag.name}.`,
    `Run \`orb-release publish --tag=${tag.name}\`, or yank it.`,
  );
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
  const synced = await syncWithRemote(workspace);
  const destinations = await openDestinations(workspace);
  const releases: LockedRelease[] = [];
  const absent: string[] = [];
  for (const [component, tags] of groupBy(releaseTags(synced.official), (tag) => tag.component)) {
    const eligible = tags.filter(
      (tag) =>
        tag.orbRelease === orbRelease &&
        isStableOrOn(prerelease ?? null, tag) &&
        yankReason(workspace, tag.name) === null,
    );
    const newest = highest(eligible, (a, b) => compareVersions(a.version, b.version));
    if (newest) releases.push(await lockRelease(workspace, destinations, synced, newest));
    else absent.push(component);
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
