import type { EntryKind, FileTree, TreeEntry } from '@orb/core';
import { gitFailed } from './run-git';
import type { ObjectReader } from './object-reader';

type Listing = ReadonlyMap<string, TreeEntry>;

const EMPTY: Listing = new Map();
const KINDS = new Map<string, EntryKind>([
  ['40000', 'directory'],
  ['040000', 'directory'],
  ['100755', 'executable'],
  ['120000', 'symlink'],
  ['160000', 'submodule'],
]);
const NOT_ASCII = /[\x80-\xff]/;

/** A tree object is a run of `<mode> <name>\0<binary id>`. */
export function parseTree(content: Buffer, idBytes: number): Listing {
  const entries = new Map<string, TreeEntry>();
  // Two calls into Buffer for the whole tree cost far less than five for each entry.
  const text = content.toString('latin1');
  const hex = content.toString('hex');
  for (let at = 0; at < content.length;) {
    const space = text.indexOf(' ', at);
    const nul = text.indexOf('\0', at);
    const end = nul + 1 + idBytes;
    if (space < 0 || nul < space || end > content.length) {
      throw gitFailed('cat-file', 'a tree object is corrupt');
    }
    const name = text.slice(space + 1, nul);
    entries.set(NOT_ASCII.test(name) ? content.toString('utf8', space + 1, nul) : name, {
      kind: KINDS.get(text.slice(at, space)) ?? 'file',
      id: hex.slice(2 * (nul + 1), 2 * end),
    });
    at = end;
  }
  return entries;
}

/** The files of any commit. Each tree object is read once, however many commits share it. */
export class RevisionTrees {
  private readonly listings = new Map<string, Promise<Listing>>();
  private readonly trees = new Map<string, FileTree>();

  constructor(private readonly objects: ObjectReader) {}

  /** One commit id always gives the same object, so a tree can be a cache key. */
  at(commit: string): FileTree {
    let tree = this.trees.get(commit);
    if (!tree) this.trees.set(commit, (tree = this.open(commit)));
    return tree;
  }

  private listing(name: string): Promise<Listing> {
    let listing = this.listings.get(name);
    if (!listing) {
      listing = this.objects
        .read(name)
        .then(({ id, content }) => parseTree(content, id.length / 2));
      this.listings.set(name, listing);
    }
    return listing;
  }

  private open(commit: string): FileTree {
    const directories = new Map<string, Promise<Listing>>();
    const list = (directory: string): Promise<Listing> => {
      let listing = directories.get(directory);
      if (!listing) {
        listing =
          directory === ''
            ? this.listing(`${commit}^{tree}`)
            : entry(directory).then((found) =>
                found?.kind === 'directory' ? this.listing(found.id) : EMPTY,
              );
        directories.set(directory, listing);
      }
      return listing;
    };
    const entry = async (path: string): Promise<TreeEntry | undefined> => {
      if (path === '') return { kind: 'directory', id: `${commit}^{tree}` };
      const slash = path.lastIndexOf('/');
      return (await list(slash < 0 ? '' : path.slice(0, slash))).get(path.slice(slash + 1));
    };
    return {
      list,
      entry,
      read: async ({ id }, maxBytes) => (await this.objects.read(id, maxBytes)).content,
    };
  }
}
