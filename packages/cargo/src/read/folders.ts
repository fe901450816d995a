import { type FileTree, type TreeEntry, joinPath } from '@orb/core';
import { memo } from './memo';
import { isAbsolute, nameOf, parentOf } from './paths';

/** Where a path leads once symlinks are followed. */
export interface Place {
  /** The walk ends at a submodule, whose files are out of sight. */
  readonly path: string;
  readonly entry: TreeEntry | undefined;
  /** The symlinks on the way. */
  readonly links: readonly string[];
}

export interface Folder extends Place {
  readonly entries: ReadonlyMap<string, TreeEntry>;
}

export interface FilePlace extends Place {
  readonly entry: TreeEntry;
}

/** Where a walk ends that loops or leaves the repository: a path that no tree can hold. */
export const NOWHERE = '.git';

/** Linux gives up after as many. */
const MAX_LINKS = 40;

export function isFile(place: Place | undefined): place is FilePlace {
  return place?.entry?.kind === 'file' || place?.entry?.kind === 'executable';
}

/** A file tree as the operating system would show it. */
export class Folders {
  private readonly folders = new Map<string, Promise<Folder>>();

  constructor(readonly tree: FileTree) {}

  open(directory: string): Promise<Folder> {
    return memo(this.folders, directory, async () => {
      const entry = await this.tree.entry(directory);
      const place =
        entry?.kind === 'directory' || directory === ''
          ? { path: directory, entry, links: [] }
          : await this.child(parentOf(directory), nameOf(directory));
      const listed = directory === '' || place.entry?.kind === 'directory';
      return { ...place, entries: listed ? await this.tree.list(place.path) : new Map() };
    });
  }

  async child(directory: string, name: string): Promise<Place> {
    const folder = await this.open(directory);
    if (folder.entry?.kind === 'submodule') return folder;
    const entry = folder.entries.get(name);
    if (entry?.kind !== 'symlink') {
      return { path: joinPath(folder.path, name), entry, links: folder.links };
    }
    const place = await this.follow(folder.path, name);
    return { ...place, links: [...folder.links, ...place.links] };
  }

  /** Walks from a real folder, so that `..` after a symlink leaves its target. */
  async follow(directory: string, relative: string): Promise<Place> {
    const links: string[] = [];
    const nowhere = { path: NOWHERE, entry: undefined, links };
    if (isAbsolute(relative)) return nowhere;
    const pending = relative.split('/').reverse();
    let path = directory;
    for (let name = pending.pop(); name !== undefined; name = pending.pop()) {
      if (name === '' || name === '.') continue;
      if (name === '..') {
        if (path === '') return nowhere;
        path = parentOf(path);
        continue;
      }
      const entry = (await this.tree.list(path)).get(name);
      const next = joinPath(path, name);
      if (entry?.kind === 'submodule') return { path: next, entry, links };
      if (entry?.kind === 'symlink') {
        const target = (await this.tree.read(entry)).toString();
        if (links.push(next) > MAX_LINKS || isAbsolute(target)) return nowhere;
        for (const segment of target.split('/').reverse()) pending.push(segment);
      } else path = next;
    }
    return { path, entry: await this.tree.entry(path), links };
  }
}
