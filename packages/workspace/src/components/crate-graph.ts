import { CargoReader, type Crate, type RuleOptions } from '@orb/cargo';
import { type FileTree, ReleaseError } from '@orb/core';
import { diskTree } from '@orb/disk';
import { componentOptions } from '../options/component-options';
import type { Options } from '../options/schema';
import { ruleOptions } from './cargo-reader';

/** A crate in the working directory. Paths are relative to the workspace root. */
export interface CrateNode extends Pick<
  Crate,
  'name' | 'directory' | 'manifestPath' | 'workspaceDirectory' | 'pathDependencies'
> {
  readonly binary: boolean;
  /** It has a binary or a `build` command, whether or not it is released. */
  readonly component: boolean;
  /** The folders of the crates that it is built from, its own included. */
  readonly sourceFolders: readonly string[];
  /**
   * A component's input files and folders that lie in none of those, whether or not they exist; null
   * if they are unknown.
   */
  readonly strayInputs: readonly string[] | null;
}

function ownerOf(path: string, projectFolders: ReadonlySet<string>): string {
  let folder = path;
  do folder = folder.slice(0, Math.max(0, folder.lastIndexOf('/')));
  while (folder !== '' && !projectFolders.has(folder));
  return folder;
}

function withFoldersAbove(folder: string): string[] {
  const segments = folder.split('/');
  return ['', ...segments.map((_, depth) => segments.slice(0, depth + 1).join('/'))];
}

function reachedFolders(crate: Crate, byFolder: ReadonlyMap<string, Crate>): Set<string> {
  const reached = new Set([crate.directory]);
  for (const folder of reached) {
    for (const { kind, directory } of byFolder.get(folder)?.pathDependencies ?? []) {
      if (kind !== 'dev' && byFolder.has(directory)) reached.add(directory);
    }
  }
  return reached;
}

/** What its sources name counts even once it is deleted, and a listing would no longer have that. */
async function inputPaths(
  cargo: CargoReader,
  tree: FileTree,
  name: string,
  options: RuleOptions,
): Promise<string[] | null> {
  try {
    const listing = await (await cargo.rules(name, options).at(tree))?.list();
    if (!listing) return null;
    const crates = new Set(listing.sources.map(({ directory }) => directory));
    const named = (await cargo.inputRoots(tree, name, options)).filter((path) => !crates.has(path));
    const others = listing.files
      .map(({ path }) => path)
      .filter((path) => !named.some((folder) => path.startsWith(`${folder}/`)));
    return [...new Set([...named, ...others])];
  } catch (error) {
    // A lockfile in the middle of a merge must not stop every nx command.
    if (error instanceof ReleaseError) return null;
    throw error;
  }
}

/** The crates as they are on disk. `seen` gets the fingerprints of what was read. */
export async function readCrateGraph(
  root: string,
  options: Options,
  otherProjects: readonly string[],
  seen = new Map<string, string>(),
): Promise<CrateNode[]> {
  const tree = diskTree(root, seen);
  const cargo = new CargoReader({ root: '', workspaces: options.cargoWorkspaces });
  const crates = (await cargo.crates(tree)).filter(
    ({ directory }) => !/^\.\.(\/|$)/.test(directory),
  );
  const byFolder = new Map(crates.map((crate) => [crate.directory, crate]));
  const projectFolders = new Set([...byFolder.keys(), ...otherProjects]);
  const aroundProjects = new Set([...projectFolders].flatMap(withFoldersAbove));
  const nodes: CrateNode[] = [];
  for (const crate of crates) {
    const { name, directory, manifestPath, workspaceDirectory, pathDependencies } = crate;
    const binary = crate.binaries.length > 0;
    const own = componentOptions(options, name);
    const component = binary || own.build !== undefined;
    const files = component ? await inputPaths(cargo, tree, name, ruleOptions(own)) : [];
    const reached = reachedFolders(crate, byFolder);
    const isOwned = (path: string): boolean =>
      reached.has(ownerOf(path, projectFolders)) && !aroundProjects.has(path);
    const strayInputs = files && files.filter((path) => !isOwned(path));
    nodes.push({
      name,
      directory,
      manifestPath,
      workspaceDirectory,
      pathDependencies,
      binary,
      component,
      sourceFolders: [...reached],
      strayInputs,
    });
  }
  return nodes;
}
