import { readFile, realpath, stat } from 'node:fs/promises';
import { relative } from 'node:path';
import { ReleaseError } from '@orb/core';
import { isInside } from '../paths';
import type { Sources } from './format';

const LFS_POINTER = /^version https:\/\/git-lfs\.github\.com\/spec\/v1\r?\n/;
const LONGEST_LFS_POINTER = 1024;

export function missingAsset({ request }: Sources, cause: string, remedy: string): ReleaseError {
  const { name } = request.component;
  return new ReleaseError('missing-asset', `${name} cannot be packaged: ${cause}.`, remedy);
}

/** Where the content of a file to be packaged lies, past any symlinks. `role` is for errors. */
export async function sourceFile(sources: Sources, path: string, role: string): Promise<string> {
  const shown = `${relative(sources.root, path)}, ${role},`;
  const stats = await stat(path).catch(() => undefined);
  if (!stats?.isFile()) {
    const cause = `${shown} ${stats ? 'is a folder' : 'is not in the commit'}`;
    const remedy = stats
      ? 'Name a file. An asset takes all that a folder holds with a glob, as in "folder/**/*".'
      : "Commit it, or correct its path, which is relative to the crate's folder.";
    throw missingAsset(sources, cause, remedy);
  }
  const real = await realpath(path);
  if (!isInside(await realpath(sources.root), real)) {
    const remedy = 'Commit a copy: a release is made from its commit alone.';
    throw missingAsset(sources, `${shown} lies outside the repository`, remedy);
  }
  if (stats.size < LONGEST_LFS_POINTER && LFS_POINTER.test(await readFile(real, 'latin1'))) {
    const remedy = 'Install git-lfs and run `git lfs fetch`.';
    throw missingAsset(sources, `${shown} is a Git LFS pointer, not its content`, remedy);
  }
  return real;
}
