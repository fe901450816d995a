export type EntryKind = 'file' | 'executable' | 'symlink' | 'directory' | 'submodule';

export interface TreeEntry {
  readonly kind: EntryKind;
  /** Equal ids mean equal content, across all trees of one repository: a cache key. */
  readonly id: string;
}

/**
 * A repository's files at one revision, read on demand. Paths use `/` and are relative to the
 * repository's root, which is `''`. Symlinks are never followed.
 */
export interface FileTree {
  /** A directory's entries by name; empty where there is no such directory. */
  list(directory: string): Promise<ReadonlyMap<string, TreeEntry>>;
  entry(path: string): Promise<TreeEntry | undefined>;
  /** A file's bytes or a symlink's target. Past `maxBytes` it fails with `too-large`. */
  read(entry: TreeEntry, maxBytes?: number): Promise<Buffer>;
}

export function joinPath(directory: string, name: string): string {
  return directory === '' ? name : `${directory}/${name}`;
}

/** Every path under `directory` that is not itself a directory and differs between two trees. */
export async function changedPaths(
  base: FileTree,
  head: FileTree,
  directory = '',
): Promise<string[]> {
  const [before, after] = await Promise.all([base.list(directory), head.list(directory)]);
  const paths: string[] = [];
  const below: Promise<string[]>[] = [];
  for (const name of new Set([...before.keys(), ...after.keys()])) {
    const [old, now] = [before.get(name), after.get(name)];
    if (old?.id === now?.id && old?.kind === now?.kind) continue;
    const path = joinPath(directory, name);
    const kinds = [old?.kind, now?.kind];
    if (kinds.some((kind) => kind !== undefined && kind !== 'directory')) paths.push(path);
    if (kinds.includes('directory')) below.push(changedPaths(base, head, path));
  }
  return paths.concat((await Promise.all(below)).flat());
}

/** The folders that hold a repository's path, from the nearest to the root, which is `''`. */
export function foldersAbove(path: string): string[] {
  const folders: string[] = [];
  for (let rest = path; rest !== ''; folders.push(rest)) {
    rest = rest.slice(0, Math.max(0, rest.lastIndexOf('/')));
  }
  return folders;
}
