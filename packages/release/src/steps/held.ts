import { constants } from 'node:fs';
import { copyFile, mkdir, readdir, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { ReleaseError, TAG_REFS, checksumDifferences, compareVersions, hasCode } from '@orb/core';
import { changeRefs, localRefs } from '@orb/git';
import type { Artifact, ReleaseContent } from '@orb/publish';
import { ownedName } from '../mutex';
import { type TagRef, readTagMessage, releaseTags } from '../records/release-tags';
import { withRefLock } from '../records/sync';
import type { Workspace } from '../workspace';
import { hashFiles } from './artifacts';
import { releaseContent } from './content';
import { withStaging } from './staging';

// A release made with --no-push is a local tag, plus its artifacts in a folder named after the tag
// object. That folder is what tells it from a tag that someone deleted on the remote.
function heldFolder({ stateDirectory }: Workspace, tagObject = ''): string {
  return join(stateDirectory, 'held', tagObject);
}

export async function hold(
  workspace: Workspace,
  tag: TagRef,
  artifacts: readonly Artifact[],
): Promise<void> {
  await withStaging(workspace, async (folder) => {
    for (const { path, name } of artifacts) {
      await copyFile(path, join(folder, name), constants.COPYFILE_FICLONE);
    }
    await mkdir(heldFolder(workspace), { recursive: true });
    await withRefLock(workspace, async () => {
      await removeHeldFiles(workspace, tag.id);
      await rename(folder, heldFolder(workspace, tag.id));
      await changeRefs(workspace.repository.root, [['create', TAG_REFS + tag.name, tag.id]]);
    });
  });
}

/** Renames first, so that a kill cannot leave a held release with some of its files. */
export async function removeHeldFiles(workspace: Workspace, tagObject: string): Promise<void> {
  const doomed = heldFolder(workspace, ownedName());
  await rename(heldFolder(workspace, tagObject), doomed).catch((error: unknown) => {
    if (!hasCode(error, 'ENOENT')) throw error;
  });
  await rm(doomed, { recursive: true, force: true });
}

/** The held releases, oldest first. Deleting the local tag gives one up, so its files go. */
export async function heldReleases(workspace: Workspace): Promise<TagRef[]> {
  const ids = await readdir(heldFolder(workspace)).catch((error: unknown): string[] => {
    if (hasCode(error, 'ENOENT')) return [];
    throw error;
  });
  if (ids.length === 0) return [];
  return withRefLock(workspace, async () => {
    const held = releaseTags(await localRefs(workspace.repository.root)).filter((tag) =>
      ids.includes(tag.id),
    );
    for (const id of ids)
      if (!held.some((tag) => tag.id === id)) await removeHeldFiles(workspace, id);
    return held.sort((a, b) => compareVersions(a.version, b.version));
  });
}

/** Gives up a held release that another job has overtaken. Its tag never left this clone. */
export async function dropHeld(workspace: Workspace, tag: TagRef): Promise<void> {
  workspace.reporter.warn(
    `Another job released ${tag.component} while --no-push held ${tag.name} back here. Dropping the local tag.`,
  );
  await withRefLock(workspace, () =>
    changeRefs(workspace.repository.root, [['delete', TAG_REFS + tag.name, tag.id]]),
  );
  await removeHeldFiles(workspace, tag.id);
}

export async function heldContent(workspace: Workspace, tag: TagRef): Promise<ReleaseContent> {
  const folder = heldFolder(workspace, tag.id);
  const message = await readTagMessage(workspace, tag);
  const artifacts = await hashFiles(
    (await readdir(folder)).map((name) => ({ name, path: join(folder, name) })),
  );
  const differences = checksumDifferences(message?.files ?? [], artifacts);
  if (message && differences.length === 0) return releaseContent(tag, message, artifacts);
  throw new ReleaseError(
    'bytes-differ',
    `The files that --no-push kept for ${tag.name} have changed:\n${differences.join('\n')}`,
    `If the tag was never pushed, delete it with \`git tag -d ${tag.name}\` and release again.`,
  );
}
