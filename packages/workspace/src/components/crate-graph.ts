import { CargoReader, type Crate } from '@orb/cargo';
import { type FileTree, ReleaseError } from '@orb/core';
import { diskTree } from '@orb/disk';
import type { Options } from '../options/schema';

/** A crate in the working directory. Paths are relative to the workspace root. */
export interface CrateNode extends Pick<
  Crate,
  'name' | 'directory' | 'manifestPath' | 'workspaceDirectory' | 'pathDependencies'
> {
  readonly binary: boolean;
  /** A binary's input files that lie in no project that it depends on; null if they are unknown. */
  readonly strayInputs: readonly string[] | null;
}

function ownerOf(path: string, projectFolders: ReadonlySet<string>): string {
  let folder = path;
  do folder = folder.slice(0, Math.max(0, folder.lastIndexOf('/')));
  while (folder !== '' && !projectFolders.has(folder));
  return folder;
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

async function inputFiles(
  cargo: CargoReader,
  tree: FileTree,
  name: string,
): Promise<string[] | null> {
  try {
    return (
      (await (await cargo.rules(name).at(tree))?.list())?.files.map(({ path }) => path) ?? null
    );
  } catch (error) {
    // A lockfile in the middle of a merge must not stop every nx command.
    if (error instanceof ReleaseError) return null;
    throw error;
  }
}

/** The crates as they are on disk. `seen` gets the fingerprints of what was read. */
export async function readCrateGraph(
  root: string,
  options: Pick<Options, 'cargoWorkspaces'>,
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
  const nodes: CrateNode[] = [];
  for (const crate of crates) {
    const { name, directory, manifestPath, workspaceDirectory, pathDependencies } = crate;
    const binary = crate.binaries.length > 0;
    const files = binary ? await inputFiles(cargo, tree, name) : [];
    const reached = reachedFolders(crate, byFolder);
    const strayInputs =
      files && files.filter((path) => !reached.has(ownerOf(path, projectFolders)));
    nodes.push({
      name,
      directory,
      manifestPath,
      workspaceDirectory,
      pathDependencies,
      binary,
      strayInputs,
    });
  }
  return nodes;
}
