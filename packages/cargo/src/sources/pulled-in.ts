import { type TreeEntry, joinPath } from '@orb/core';
import type { Package } from '../manifests/package';
import type { Source } from '../reach/reach';
import { type Folders, NOWHERE, type Place, isFile } from '../read/folders';
import { isWithin, nameOf, parentOf, upwardFrom } from '../read/paths';
import { asList, asTable, asTexts } from '../read/toml';
import type { Mention } from './mention';
import type { OwnFiles } from './own-files';
import type { Glance, SourceIndex, SourceScan } from './source-index';
import { testModules } from './test-modules';

export interface CrateFiles extends OwnFiles {
  /** The own files that only `cargo test` compiles. */
  readonly testOnly: ReadonlySet<string>;
  /** Files and whole folders that count besides the own files, present or not, each with the reason. */
  readonly pulledIn: ReadonlyMap<string, string>;
}

/** Why a path is followed, and whether a source found there is part of a build script. */
interface Lead {
  readonly why: string;
  readonly inScript: boolean;
}

/** The sources of the library and binaries that a manifest names. */
function targetPaths({ manifest: { data } }: Package): string[] {
  return asTexts([data.lib, ...asList(data.bin)].map((target) => asTable(target).path));
}

export function buildScripts(
  { fields: { build } }: Package,
  { entries }: Source['folder'],
): string[] {
  if (build !== undefined && build !== true) return asTexts([build, ...asList(build)]);
  return entries.has('build.rs') ? ['build.rs'] : [];
}

/** Follows includes, literals, module paths, symlinks and target paths from one crate, to their ends. */
export async function readCrateFiles(
  folders: Folders,
  index: SourceIndex,
  { folder, crate }: Source,
  workspaceDirectory: string,
): Promise<CrateFiles> {
  const { tree } = folders;
  const pulledIn = new Map<string, string>();
  for (const link of folder.links) pulledIn.set(link, "it is a symlink to a crate's folder");
  if (!crate) {
    if (folder.path !== NOWHERE)
      pulledIn.set(folder.path, 'it holds a crate whose files are out of sight');
    return { files: new Map(), skipped: new Set(), testOnly: new Set(), pulledIn };
  }
  const own = await index.crate(tree, folder);
  const scanOwn = (path: string): Promise<SourceScan> =>
    index.scan(tree, own.files.get(path) as TreeEntry);
  const testOnly = await testModules(own, scanOwn);
  const isBuilt = (path: string): boolean => own.glances.has(path) && !testOnly.has(path);
  const visited = new Set<string>();

  function keep(place: Place, why: string): void {
    for (const path of [...place.links, place.path]) {
      // Of a package at the repository's root, not every own file counts by itself.
      const counts =
        folder.path === '' ? isBuilt(path) : own.files.has(path) && !testOnly.has(path);
      if (counts || path === NOWHERE) continue;
      const earlier = pulledIn.get(path);
      // Reads finish in any order, and the reason given must not depend on it.
      if (earlier === undefined || why < earlier) pulledIn.set(path, why);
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
        return [...new Set([...own.glances.keys()].map(parentOf))];
      case 'workspace':
        return [workspaceDirectory];
    }
  }

  async function pull(start: string, mention: Mention, lead: Lead): Promise<void> {
    const path = mention.path.replaceAll('\\', '/');
    const place = await folders.follow(start, path);
    if (mention.needs && !place.entry) return;
    if (mention.needs === 'file' && place.entry?.kind === 'directory') return;
    if (mention.isLiteral && isWithin(folder.path, place.path)) return;
    keep(place, lead.why);
    if (place.entry?.kind === 'directory') {
      return pullFolder(place.path, mention.isSource === true, lead);
    }
    if (!mention.isSource || !isFile(place)) return;
    // The paths in a symlinked file start beside the link, not beside its target.
    const file =
      place.links.length === 0
        ? place.path
        : joinPath((await folders.follow(start, parentOf(path))).path, nameOf(path));
    const key = `${file}\0${lead.inScript}`;
    if (visited.has(key) || (file === place.path && isBuilt(file) && !lead.inScript)) return;
    visited.add(key);
    const scan = await index.scan(tree, place.entry);
    const literals = lead.inScript ? scan.asScript() : [];
    await pullAll(file, [...scan.mentions, ...scan.modules, ...literals], lead.inScript);
  }

  async function pullFolder(directory: string, holdsSources: boolean, lead: Lead): Promise<void> {
    const key = `${directory}/${holdsSources}\0${lead.inScript}`;
    if (visited.has(key)) return;
    visited.add(key);
    const below = [...(await tree.list(directory))].map(async ([name, { kind }]) => {
      const isSource = holdsSources && (name.endsWith('.rs') || !name.includes('.'));
      if (kind === 'directory') await pullFolder(joinPath(directory, name), holdsSources, lead);
      else if (kind === 'symlink' || (isSource && name.endsWith('.rs'))) {
        await pull(directory, { path: name, from: 'file', isSource }, lead);
      }
    });
    await Promise.all(below);
  }

  async function pullAll(file: string, all: readonly Mention[], inScript: boolean): Promise<void> {
    const pulls = all.flatMap((mention) => {
      const why = `${file} ${mention.isLiteral ? 'spells out its path' : 'pulls it in'}`;
      return startsOf(mention, file).map((start) => pull(start, mention, { why, inScript }));
    });
    await Promise.all(pulls);
  }

  // A `mod` item leads to another own file, except next to a folder that is left out.
  const bordering = new Set([...own.skipped].map(parentOf));
  const ownPaths = [...own.files.keys()];
  const listings = await Promise.all(
    [folder.path, joinPath(folder.path, 'src'), workspaceDirectory].map((at) => tree.list(at)),
  );

  async function followSource(file: string, { mayInclude, starts }: Glance): Promise<void> {
    const borders = bordering.has(parentOf(file)) || bordering.has(file.slice(0, -3));
    const near = [...listings, await tree.list(parentOf(file))];
    const mayName = (start: string): boolean => start === '..' || near.some((at) => at.has(start));
    if (!borders && !mayInclude && !starts.some(mayName)) return;
    const { mentions, modules } = await scanOwn(file);
    await pullAll(file, borders ? [...mentions, ...modules] : mentions, false);
  }

  function followLink(link: string): Promise<void> {
    const path = nameOf(link);
    const isSource = path.endsWith('.rs') || !path.includes('.');
    const lead = { why: `${link} is a symlink to it`, inScript: false };
    return pull(parentOf(link), { path, from: 'file', isSource }, lead);
  }

  const why = `${crate.manifest.path} names it as a target`;
  const followTarget = (path: string, inScript: boolean): Promise<void> =>
    pull(folder.path, { path, from: 'crate', isSource: true }, { why, inScript });
  await Promise.all([
    ...[...own.glances].flatMap(([path, glance]) =>
      isBuilt(path) ? followSource(path, glance) : [],
    ),
    ...ownPaths.filter((path) => own.files.get(path)?.kind === 'symlink').map(followLink),
    ...targetPaths(crate).map((path) => followTarget(path, false)),
    ...buildScripts(crate, folder).map((path) => followTarget(path, true)),
  ]);
  return { files: own.files, skipped: own.skipped, testOnly, pulledIn };
}
