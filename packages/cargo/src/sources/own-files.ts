import { type FileTree, type TreeEntry, joinPath } from '@orb/core';

type Listing = ReadonlyMap<string, TreeEntry>;

/** What lies in a crate's folder and counts for it, with no look into any file. */
export interface OwnFiles {
  readonly files: ReadonlyMap<string, TreeEntry>;
  /** Folders that are left out: tests, benchmarks, examples and other crates. */
  readonly skipped: ReadonlySet<string>;
}

const NOT_BUILT = new Set(['tests', 'benches', 'examples']);
const BY_MEANING = new Set(['Cargo.toml', 'Cargo.lock']);
const NOTHING: Listing = new Map();

/** Why an entry in a crate's folder does not count. `top` means directly in that folder. */
export function whyLeftOut(name: string, isFolder: boolean, top: boolean): string | undefined {
  if (isFolder) return top && NOT_BUILT.has(name) ? `no release build reads ${name}/` : undefined;
  if (top && BY_MEANING.has(name)) return 'this build does not read it';
  return /\.(?:md|markdown)$/i.test(name) ? 'it is Markdown that no source includes' : undefined;
}

function counts(name: string, entry: TreeEntry | undefined, top: boolean): entry is TreeEntry {
  if (!entry) return false;
  // A symlink or submodule named `tests` stands for that folder.
  if (top && NOT_BUILT.has(name)) return entry.kind === 'file' || entry.kind === 'executable';
  return whyLeftOut(name, entry.kind === 'directory', top) === undefined;
}

export async function listOwnFiles(tree: FileTree, directory: string): Promise<OwnFiles> {
  const files = new Map<string, TreeEntry>();
  const skipped = new Set<string>();

  async function visit(folder: string, top: boolean): Promise<void> {
    const entries = await tree.list(folder);
    if (!top && entries.has('Cargo.toml')) return void skipped.add(folder);
    const below: Promise<void>[] = [];
    entries.forEach((entry, name) => {
      const path = joinPath(folder, name);
      if (!counts(name, entry, top)) {
        if (top && NOT_BUILT.has(name)) skipped.add(path);
      } else if (entry.kind === 'directory') below.push(visit(path, false));
      else files.set(path, entry);
    });
    await Promise.all(below);
  }

  await visit(directory, true);
  return { files, skipped };
}

/** The own files that differ between two revisions. Equal subtrees are not opened. */
export async function changedOwnFiles(
  base: FileTree,
  head: FileTree,
  directory: string,
): Promise<string[]> {
  const changed: string[] = [];

  async function visit(folder: string, top: boolean): Promise<void> {
    let [before, after] = await Promise.all([base.list(folder), head.list(folder)]);
    if (!top && before.has('Cargo.toml')) before = NOTHING;
    if (!top && after.has('Cargo.toml')) after = NOTHING;
    const below: Promise<void>[] = [];
    const compare = (name: string): void => {
      const [old, now] = [before.get(name), after.get(name)];
      if (old?.id === now?.id && old?.kind === now?.kind) return;
      const kinds = [old, now].filter((entry) => counts(name, entry, top)).map(({ kind }) => kind);
      if (kinds.some((kind) => kind !== 'directory')) changed.push(joinPath(folder, name));
      if (kinds.includes('directory')) below.push(visit(joinPath(folder, name), false));
    };
    for (const name of after.keys()) compare(name);
    for (const name of before.keys()) if (!after.has(name)) compare(name);
    await Promise.all(below);
  }

  await visit(directory, true);
  return changed;
}
