import { constants } from 'node:fs';
import { copyFile, mkdir, readdir, rename } from 'node:fs/promises';
import { join } from 'node:path';
import { ReleaseError, TAG_REFS, checksumDifferences } from '@orb/core';
import { hashFiles, withStaging } from '@orb/disk';
import { changeRefs } from '@orb/git';
import type { ReleaseContent } from '@orb/publish';
import {
  type TagRef,
  type Clone,
  heldFolder,
  readTagMessage,
  removeHeldFiles,
  withRefLock,
} from '@orb/workspace';
import { type MadeRelease, madeRelease } from '../outcome';
import { type Sealed, releaseContent } from '../steps/seal';

/** Keeps a release in this clone, for --no-push. */
export async function hold(
  clone: Clone,
  { tag, content }: Sealed,
  reasons: MadeRelease['reasons'],
): Promise<MadeRelease> {
  await withStaging(clone.stateDirectory, async (folder) => {
    for (const { path, name } of content.artifacts) {
      await copyFile(path, join(folder, name), constants.COPYFILE_FICLONE);
    }
    await mkdir(heldFolder(clone), { recursive: true });
    await withRefLock(clone, async () => {
      await removeHeldFiles(clone, tag.id);
      await rename(folder, heldFolder(clone, tag.id));
      await changeRefs(clone.repository.root, [['create', TAG_REFS + tag.name, tag.id]]);
    });
  });
  return madeRelease(content.record, 'held', [], reasons);
}

/** Gives up a held release that another job has overtaken. Its tag never left this clone. */
export async function dropHeld(clone: Clone, tag: TagRef): Promise<void> {
  clone.reporter.warn(
    `Another job released ${tag.component} while --no-push held ${tag.name} back here. Dropping the local tag.`,
  );
  await withRefLock(clone, () =>
    changeRefs(clone.repository.root, [['delete', TAG_REFS + tag.name, tag.id]]),
  );
  await removeHeldFiles(clone, tag.id);
}

export async function heldContent(clone: Clone, tag: TagRef): Promise<ReleaseContent> {
  const folder = heldFolder(clone, tag.id);
  const message = await readTagMessage(clone, tag);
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
