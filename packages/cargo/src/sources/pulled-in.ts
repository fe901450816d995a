import { joinPath } from '@orb/core';
import { type Folders, NOWHERE, type Place, isFile } from '../read/folders';
import type { Mention, SourceScan } from './include-scan';
import type { OwnFiles } from './own-files';
import type { Package } from '../manifests/package';
import { nameOf, parentOf, upwardFrom } from '../read/paths';
import type { Source } from '../reach/reach';
import type { SourceIndex } from './source-index';
import { asList, asTable, asTexts } from '../read/toml';

export interface CrateFiles extends OwnFiles {
  /** Files and whole folders that count besides the own files, each with the reason. */
  readonly pulledIn: ReadonlyMap<string, string>;
}

/** The sources that a manifest names: its library, binaries and build scripts. */
function targetPaths(crate: Package): string[] {
  const { lib, bin } = crate.manifest.data;
  const stated = [lib, ...asList(bin)].map((target) => asTable(target).path);
  return asTexts([...stated, crate.fields.build, ...asList(crate.fields.build)]);
}

/** Follows includes, module paths, symlinks and target paths from one crate, to their ends. */
export async function readCrateFiles(
  folders: Folders,
  index: SourceIndex,
  { folder, crate }: Source,
): Promise<CrateFiles> {
  const { tree } = folders;
  const pulledIn = new Map<string, string>();
  for (const link of folder.links) pulledIn.set(link, "it is a symlink to a crate's folder");
  if (!crate) {
    if (folder.path !== NOWHERE)
      pulledIn.set(folder.path, 'it holds a crate whose files are out of sight');
    return { files: new Map(), skipped: new Set(), pulledIn };
  }
  const own = await index.crate(tree, folder);
  const visited = new Set<string>();

  function keep(place: Place, why: string): void {
    for (const path of [...place.links, place.path]) {
      if (path === NOWHERE) continue;
      const earlier = pulledIn.get(path);
      // Reads finish in any order, and the reason given must not depend on it.
      if (!own.files.has(path) && (earlier === undefined || why < earlier)) pulledIn.set(path, why);
    }
  }

  function startsOf({ from }: Mention, file: string): string[] {
    switch (from) {
      case 'file':
        return [parentOf(file)];
      case 'module':
        return [parentOf(file), file.replace(/\.rs$/, '')];
      case 'crate':
        return [folder.path];
      case 'above':
        return upwardFrom(folder.path);
      case 'caller':
        return [...new Set([...own.files.keys()].filter((p) => p.endsWith('.rs')).map(parentOf))];
    }
  }

  async function pull(start: string, mention: Mention, why: string): Promise<void> {
    const path = mention.path.replaceAll('\\', '/');
    const place = await folders.follow(start, path);
    if (mention.needs && !place.entry) return;
    if (mention.needs === 'file' && place.entry?.kind === 'directory') return;
    keep(place, why);
    if (place.entry?.kind === 'directory') {
      return pullFolder(place.path, mention.isSource === true, why);
    }
    if (!mention.isSource || !isFile(place)) return;
    // The paths in a symlinked file start beside the link, not beside its target.
    const file =
      place.links.length === 0
        ? place.path
        : joinPath((await folders.follow(start, parentOf(path))).path, nameOf(path));
    const scanned = file === place.path && file.endsWith('.rs') && own.files.has(file);
    if (scanned || visited.has(file)) return;
    visited.add(file);
    await followScan(file, await index.scan(tree, place.entry));
  }

  async function pullFolder(directory: string, holdsSources: boolean, why: string): Promise<void> {
    const key = `${directory}/${holdsSources}`;
    if (visited.has(key)) return;
    visited.add(key);
    const below = [...(await tree.list(directory))].map(async ([name, { kind }]) => {
      const isSource = holdsSources && (name.endsWith('.rs') || !name.includes('.'));
      if (kind === 'directory') await pullFolder(joinPath(directory, name), holdsSources, why);
      else if (kind === 'symlink' || (isSource && name.endsWith('.rs'))) {
        await pull(directory, { path: name, from: 'file', isSource }, why);
      }
    });
    await Promise.all(below);
  }

  async function followScan(file: string, { mentions, modules }: SourceScan): Promise<void> {
    const pulls = [...mentions, ...modules].flatMap((mention) =>
      startsOf(mention, file).map((start) => pull(start, mention, `${file} pulls it in`)),
    );
    await Promise.all(pulls);
  }

  function followLink(link: string): Promise<void> {
    const path = nameOf(link);
    const isSource = path.endsWith('.rs') || !path.includes('.');
    return pull(parentOf(link), { path, from: 'file', isSource }, `${link} is a symlink to it`);
  }

  const named = `${crate.manifest.path} names it as a target`;
  await Promise.all([
    ...own.leads.map(({ path, scan }) => (scan ? followScan(path, scan) : followLink(path))),
    ...targetPaths(crate).map((path) =>
      pull(folder.path, { path, from: 'crate', isSource: true }, named),
    ),
  ]);
  return { files: own.files, skipped: own.skipped, pulledIn };
}
