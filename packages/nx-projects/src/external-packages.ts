import { type FileTree, type Reason, joinPath, messageOf } from '@orb/core';
import { CATALOG_FILES, type CatalogEntry, catalogEntry } from './catalogs';
import { entriesOf, fieldsAt, readData } from './json-data';
import { ALL_GROUPS, RUNTIME_GROUPS } from './lockfiles/lockfile';
import { type Need, type Reach, compareReach, reach } from './lockfiles/reached-packages';
import { LOCKFILE_NAMES } from './lockfiles/read-lockfile';
import type { Source } from './sources';
import type { WorkspaceModel } from './workspace-model';

/** Where it is asked for through a catalog, `range` is the catalog's. */
type CatalogNeed = Need & { readonly catalog: CatalogEntry | undefined };

/** Nx reads import statements only in a workspace that has one of these. */
const ANALYSERS = /^@nx\/(workspace|js|node|next|react|angular|web)$/;

function seesImports(workspace: WorkspaceModel, rootManifest: unknown): boolean {
  const settings = workspace.nxJson.pluginsConfig?.['@nx/js'];
  if (settings) return fieldsAt(settings).analyzeSourceFiles !== false;
  return entriesOf(rootManifest, ALL_GROUPS).some(([name]) => ANALYSERS.test(name));
}

async function hasScripts(tree: FileTree, directory: string): Promise<boolean> {
  const listings = await Promise.all([tree.list(directory), tree.list(joinPath(directory, 'src'))]);
  return listings.some((entries) =>
    [...entries.keys()].some((name) => /\.[cm]?[jt]sx?$/.test(name)),
  );
}

/** Development dependencies count: a bundler or a compiler shapes what is released. */
async function needsOf(
  workspace: WorkspaceModel,
  tree: FileTree,
  source: Source,
): Promise<CatalogNeed[]> {
  const { chain, folder, directory } = source;
  const rootManifest = await readData(tree, workspace.pathOf('package.json'));
  const manifest = await readData(tree, joinPath(directory, 'package.json'));
  const declared = entriesOf(manifest, ALL_GROUPS);
  const names = new Set([...declared.map(([name]) => name), ...source.packages]);
  // Nothing tells which of the root's packages such a project imports.
  if (!manifest && !seesImports(workspace, rootManifest) && (await hasScripts(tree, directory))) {
    for (const [name] of entriesOf(rootManifest, RUNTIME_GROUPS)) names.add(name);
  }
  const ranges = new Map([...entriesOf(rootManifest, ALL_GROUPS), ...declared]);
  return Promise.all(
    [...names].map(async (name) => {
      const written = ranges.get(name);
      const asked = typeof written === 'string' ? written : undefined;
      const catalog = await catalogEntry(workspace, tree, name, asked);
      return { chain, folder, name, range: catalog?.range ?? asked, catalog };
    }),
  );
}

async function allNeeds(
  workspace: WorkspaceModel,
  tree: FileTree,
  sources: readonly Source[],
): Promise<CatalogNeed[]> {
  return (await Promise.all(sources.map((source) => needsOf(workspace, tree, source)))).flat();
}

async function reachIn(
  workspace: WorkspaceModel,
  tree: FileTree,
  name: string,
  needs: readonly Need[],
): Promise<Reach> {
  const entry = await tree.entry(workspace.pathOf(name));
  if (!entry) throw new Error('only one of the two revisions has it');
  return reach(await workspace.lockfiles.read(tree, name, entry), needs);
}

/** The locked packages that these sources reach, as far as the lockfiles are understood. */
export async function listPackages(
  workspace: WorkspaceModel,
  tree: FileTree,
  sources: readonly Source[],
): Promise<{ name: string; version: string }[]> {
  const needs = await allNeeds(workspace, tree, sources);
  const found = await Promise.allSettled(
    LOCKFILE_NAMES.map((name) => reachIn(workspace, tree, name, needs)),
  );
  return found
    .flatMap((result) => (result.status === 'fulfilled' ? [...result.value.packages.values()] : []))
    .map(({ name, version }) => ({ name, version }))
    .sort((a, b) => a.name.localeCompare(b.name, 'en'));
}

async function compareLocked(
  workspace: WorkspaceModel,
  base: FileTree,
  head: FileTree,
  sources: readonly Source[],
): Promise<Reason[]> {
  const changed = await workspace.changed(base, head);
  const reasons: Reason[] = [];
  for (const name of LOCKFILE_NAMES) {
    const path = workspace.pathOf(name);
    // Yarn's lockfile does not say who asks for what, so the root's package.json and catalogs matter too.
    const manifestMatters =
      name === 'yarn.lock' &&
      ['package.json', ...CATALOG_FILES].some((file) => changed.includes(workspace.pathOf(file))) &&
      (await head.entry(path));
    if (!changed.includes(path) && !manifestMatters) continue;
    const before = await allNeeds(workspace, base, sources);
    const after = await allNeeds(workspace, head, sources);
    if (before.length + after.length === 0) continue;
    try {
      const old = await reachIn(workspace, base, name, before);
      reasons.push(...compareReach(old, await reachIn(workspace, head, name, after)));
    } catch (error) {
      const detail = `${path} changed and cannot be compared: ${messageOf(error).split('\n')[0]}`;
      reasons.push({ kind: 'unknown', chain: sources[0]?.chain ?? [], detail });
    }
  }
  return reasons;
}

/** A range in a catalog counts as it would in the project's own package.json. */
async function compareCatalogs(
  workspace: WorkspaceModel,
  base: FileTree,
  head: FileTree,
  sources: readonly Source[],
): Promise<(Extract<Reason, { kind: 'build-setting' }> & { name: string })[]> {
  const changed = await workspace.changed(base, head);
  if (!CATALOG_FILES.some((file) => changed.includes(workspace.pathOf(file)))) return [];
  const before = await allNeeds(workspace, base, sources);
  return (await allNeeds(workspace, head, sources)).flatMap(
    ({ chain, folder, name, range, catalog }) => {
      const old = before.find((need) => need.folder === folder && need.name === name);
      if (!catalog || !old || old.range === range) return [];
      return { kind: 'build-setting', chain, file: catalog.file, setting: catalog.setting, name };
    },
  );
}

export async function comparePackages(
  workspace: WorkspaceModel,
  base: FileTree,
  head: FileTree,
  sources: readonly Source[],
): Promise<Reason[]> {
  const locked = await compareLocked(workspace, base, head, sources);
  const moved = locked.flatMap((reason) => (reason.kind === 'dependency' ? reason.name : []));
  const ranges = await compareCatalogs(workspace, base, head, sources);
  return [
    ...locked,
    ...ranges.flatMap(({ name, ...reason }) => (moved.includes(name) ? [] : reason)),
  ];
}
