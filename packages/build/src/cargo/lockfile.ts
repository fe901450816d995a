import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { CargoComponent } from '@orb/core';
import { type Table, isTable, readToml } from './toml-file';

export function entriesOf(lockfile: Table | undefined): Table[] {
  const listed: unknown[] = Array.isArray(lockfile?.package) ? lockfile.package : [];
  // Early lockfiles hold one crate apart from the others, as `root`.
  return [...listed, lockfile?.root].filter(isTable);
}

export async function lockedPackages(component: CargoComponent, root: string): Promise<Table[]> {
  return entriesOf(await readToml(join(root, component.workspaceDirectory, 'Cargo.lock')));
}

/** The crate's name, or its URL where a dependency has that name too and cargo would not choose. */
export function packageSpecOf(
  { name, directory }: CargoComponent,
  root: string,
  locked: readonly Table[],
): string {
  if (locked.filter((entry) => entry.name === name).length < 2) return name;
  return `${pathToFileURL(join(root, directory)).href}#${name}`;
}

/**
 * Renames a local crate's entry and the references to it, and nothing else. An entry with another
 * version than the manifest's is stale, and stays so for `--locked` to refuse.
 */
export function stampLockfile(lockfile: Table, name: string, from: string, to: string): void {
  const entries = entriesOf(lockfile);
  const namesakes = entries.filter((entry) => entry.name === name);
  const isOwn = (entry: Table): boolean =>
    entry.name === name && entry.version === from && entry.source === undefined;
  const own = namesakes.find(isOwn);
  if (!own) return;
  const renamed = new Map([[`${name} ${from}`, `${name} ${to}`]]);
  // A published crate of the same name and version must now be told apart by its source.
  const source = namesakes.find((entry) => entry.version === to)?.source;
  if (typeof source === 'string') {
    renamed.set(`${name} ${to}`, `${name} ${to} (${source.replace(/#.*/, '')})`);
  }
  const unused = isTable(lockfile.patch) ? [lockfile.patch.unused].flat().filter(isTable) : [];
  for (const entry of [own, ...unused.filter(isOwn)]) entry.version = to;
  for (const entry of entries) {
    if (!Array.isArray(entry.dependencies)) continue;
    entry.dependencies = entry.dependencies.map(
      (text: unknown) => renamed.get(String(text)) ?? text,
    );
  }
}
