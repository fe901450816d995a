import { posix } from 'node:path';
import { type FileTree, LIMITS, joinPath } from '@orb/core';
import { type NxJson, parseNxJson, writtenOptions } from '../options/nx-json';
import type { Options } from '../options/schema';
import { validateOptions } from '../options/validate';
import type { Clone } from '../workspace';

export interface CommittedOptions {
  /** nx.json, or the file that it extends. */
  readonly file: string;
  /** Not validated: a mistake in one option of an old commit says nothing of the others. */
  readonly written: unknown;
}

const known = new WeakMap<FileTree, Promise<CommittedOptions>>();

/** A symlink is followed once, which is enough for a shared nx.json. */
async function nxJsonAt(tree: FileTree, path: string): Promise<NxJson | undefined> {
  let entry = await tree.entry(path);
  if (entry?.kind === 'symlink') {
    entry = await tree.entry(posix.join(posix.dirname(path), (await tree.read(entry)).toString()));
  }
  if (entry?.kind !== 'file' && entry?.kind !== 'executable') return undefined;
  return parseNxJson(await tree.read(entry, LIMITS.manifestBytes), path);
}

async function read(tree: FileTree, root: string): Promise<CommittedOptions> {
  const path = joinPath(root, 'nx.json');
  const own = await nxJsonAt(tree, path);
  const inherited = own?.plugins ? undefined : own?.extends;
  // What a package provides is not in the repository.
  if (!inherited?.startsWith('.')) return { file: path, written: own && writtenOptions(own, path) };
  const file = posix.join(root, inherited.endsWith('.json') ? inherited : `${inherited}.json`);
  const base = await nxJsonAt(tree, file);
  return { file, written: base && writtenOptions(base, file) };
}

/** The plugin's options in one revision of the Nx workspace at `root`. */
export function committedOptions(tree: FileTree, root: string): Promise<CommittedOptions> {
  const found = known.get(tree) ?? read(tree, root);
  known.set(tree, found);
  return found;
}

/** The options as a commit has them, or the defaults where it has none. */
export async function optionsAt(
  { repository, trees }: Pick<Clone, 'repository' | 'trees'>,
  commit: string,
): Promise<Options> {
  return validateOptions((await committedOptions(trees.at(commit), repository.prefix)).written);
}
