import { readdir, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { compareVersions, hasCode } from '@orb/core';
import { ownedName } from '@orb/disk';
import { localRefs } from '@orb/git';
import type { Clone } from '../workspace';
import { type TagRef, releaseTags } from './release-tags';
import { withRefLock } from './sync';

// A release made with --no-push is a local tag, plus its artifacts in a folder named after the tag
// object. That folder is what tells it from a tag that someone deleted on the remote.

export function heldFolder({ stateDirectory }: Clone, tagObject = ''): string {
  return join(stateDirectory, 'held', tagObject);
}

/** Renames first, so that a kill cannot leave a held release with some of its files. */
export async function removeHeldFiles(clone: Clone, tagObject: string): Promise<void> {
  const doomed = heldFolder(clone, ownedName());
  await rename(heldFolder(clone, tagObject), doomed).catch((error: unknown) => {
    if (!hasCode(error, 'ENOENT')) throw error;
  });
  await rm(doomed, { recursive: true, force: true });
}

/** The held releases, oldest first. Deleting the local tag gives one up, so its files go. */
export async function heldReleases(clone: Clone): Promise<TagRef[]> {
  const ids = await readdir(heldFolder(clone)).catch((error: unknown): string[] => {
    if (hasCode(error, 'ENOENT')) return [];
    throw error;
  });
  if (ids.length === 0) return [];
  return withRefLock(clone, async () => {
    const held = releaseTags(await localRefs(clone.repository.root)).filter((tag) =>
      ids.includes(tag.id),
    );
    for (const id of ids) if (!held.some((tag) => tag.id === id)) await removeHeldFiles(clone, id);
    return held.sort((a, b) => compareVersions(a.version, b.version));
  });
}
