import {
  type Dirent,
  type Stats,
  lstatSync,
  readFileSync,
  readdirSync,
  readlinkSync,
} from 'node:fs';
import { type EntryKind, type FileTree, type TreeEntry, joinPath, tooLarge } from '@orb/core';

const NEVER_SOURCE = new Set(['.git', '.nx', 'node_modules']);

function statOf(root: string, path: string): Stats | undefined {
  try {
    return lstatSync(`${root}/${path}`, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

function kindOf(entry: Dirent | Stats): EntryKind {
  return entry.isDirectory() ? 'directory' : entry.isSymbolicLink() ? 'symlink' : 'file';
}

/** Changes whenever the file, or the list of names in the folder, does. */
export function fingerprint(root: string, path: string): string {
  const stats = statOf(root, path);
  return stats ? `${stats.ino}:${stats.size}:${stats.ctimeMs}` : '';
}

/** The working directory as a file tree. `seen` gets the fingerprint of all that an answer rests on. */
export function diskTree(root: string, seen: Map<string, string>): FileTree {
  const listings = new Map<string, Map<string, TreeEntry>>();
  const list = (directory: string): Map<string, TreeEntry> => {
    let listing = listings.get(directory);
    if (listing) return listing;
    listings.set(directory, (listing = new Map()));
    seen.set(directory, fingerprint(root, directory));
    if (directory !== '' && !statOf(root, directory)?.isDirectory()) return listing;
    const entries = readdirSync(`${root}/${directory}`, { withFileTypes: true });
    // Cargo marks its target folders with this file.
    if (entries.some(({ name }) => name === 'CACHEDIR.TAG')) return listing;
    for (const entry of entries) {
      if (!NEVER_SOURCE.has(entry.name))
        listing.set(entry.name, { kind: kindOf(entry), id: joinPath(directory, entry.name) });
    }
    return listing;
  };
  return {
    list: async (directory) => list(directory),
    async entry(path) {
      if (path === '') return { kind: 'directory', id: '' };
      const slash = path.lastIndexOf('/');
      return list(slash < 0 ? '' : path.slice(0, slash)).get(path.slice(slash + 1));
    },
    async read({ id, kind }, maxBytes = Infinity) {
      seen.set(id, fingerprint(root, id));
      if (kind === 'symlink') return readlinkSync(`${root}/${id}`, 'buffer');
      if ((statOf(root, id)?.size ?? 0) > maxBytes) throw tooLarge(id, maxBytes);
      return readFileSync(`${root}/${id}`);
    },
  };
}
