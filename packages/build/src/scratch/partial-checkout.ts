import { mkdir, rm } from 'node:fs/promises';
import { resolve } from 'node:path';
import type { Environment } from '@orb/core';
import { git, gitFailed, records, tryGit } from '@orb/git';

const READ_TREE = ['read-tree', '--reset', '-u', '--no-recurse-submodules'];

/**
 * Brings `tree` and the index that `env` names to `commit`. Git refuses the whole checkout over
 * one blob that it cannot fetch, so such files are left out, and their paths returned.
 */
export async function checkOutAvailable(
  tree: string,
  commit: string,
  env: Environment & { GIT_INDEX_FILE: string },
): Promise<string[]> {
  const attempt = await tryGit(tree, [...READ_TREE, commit], { env });
  if (attempt.status === 0) return [];
  const objects = ['rev-list', '--objects', '--no-walk', '--missing=print', commit];
  const missing = new Set(
    records(await git(tree, objects, { env }))
      .filter((line) => line.startsWith('?'))
      .map((line) => line.slice(1)),
  );
  if (missing.size === 0) throw gitFailed('read-tree', attempt.stderr);

  const entries = records(await git(tree, ['ls-tree', '-r', '-z', commit], { env }), '\0');
  const isMissing = (entry: string): boolean => missing.has(entry.split(/[ \t]/, 3)[2] ?? '');
  // The reduced tree goes to an object store of ours, to keep it out of the user's.
  const store = `${env.GIT_INDEX_FILE}-objects`;
  const draft = `${env.GIT_INDEX_FILE}-draft`;
  const shared = (await git(tree, ['rev-parse', '--git-path', 'objects'], { env })).trim();
  const withStore = {
    ...env,
    GIT_OBJECT_DIRECTORY: store,
    GIT_ALTERNATE_OBJECT_DIRECTORIES: JSON.stringify(resolve(tree, shared)),
  };
  const drafting = { ...withStore, GIT_INDEX_FILE: draft };
  await mkdir(store, { recursive: true });
  await rm(draft, { force: true });
  const input = entries.map((entry) => (isMissing(entry) ? '' : `${entry}\0`)).join('');
  await git(tree, ['update-index', '-z', '--index-info'], { env: drafting, input });
  const reduced = (await git(tree, ['write-tree'], { env: drafting })).trim();
  await git(tree, [...READ_TREE, reduced], { env: withStore });
  return entries.filter(isMissing).map((entry) => entry.slice(entry.indexOf('\t') + 1));
}
