import { type FileTree, ReleaseError, joinPath } from '@orb/core';
import { BrokenFile, onlyBroken } from '../read/broken-file';
import { byText, resolvePath } from '../read/paths';
import type { TomlFile } from '../read/toml';
import { type Members, readMembers } from './members';
import type { Package } from './package';
import type { Revision } from './revision';

export interface WorkspaceOptions {
  /** The Nx workspace's folder, relative to the repository's root. */
  readonly root: string;
  /** Cargo workspaces, relative to `root`. Without them, the topmost manifests are used. */
  readonly workspaces?: readonly string[] | undefined;
}

/** Folders of build output, other people's code and test data. */
export const NOT_SEARCHED =
  /^(?:\..*|node_modules|target|vendor|vendored|third[-_]party|tests?|test[-_]?data|fixtures|__\w+__)$/;

async function topmostManifests(tree: FileTree, directory: string): Promise<string[]> {
  const entries = await tree.list(directory);
  if (entries.has('.cargo-checksum.json')) return [];
  if (entries.has('Cargo.toml')) return [directory];
  const below = [...entries]
    .filter(([name, { kind }]) => kind === 'directory' && !NOT_SEARCHED.test(name))
    .map(([name]) => topmostManifests(tree, joinPath(directory, name)));
  return (await Promise.all(below)).flat();
}

/** The members of every workspace, by name. */
export async function readWorkspaces(
  revision: Revision,
  { root, workspaces }: WorkspaceOptions,
): Promise<Members> {
  const byRoot = new Map<TomlFile, Promise<Members>>();

  async function read(directory: string | undefined, label: string): Promise<Members> {
    const manifest = directory === undefined ? undefined : await revision.manifest(directory);
    if (!manifest && workspaces) throw missingWorkspace(label);
    const top = manifest && (await revision.rootOf(manifest));
    if (!top || byRoot.has(top)) return { packages: [], broken: [] };
    const members = readMembers(revision, top);
    byRoot.set(top, members);
    return members;
  }

  const reads = workspaces
    ? workspaces.map((folder) => read(resolvePath(root, folder), folder))
    : (await topmostManifests(revision.tree, root)).map((folder) => read(folder, folder));
  const results = await Promise.all(reads.map((members) => members.catch(onlyBroken)));
  const packages = results
    .flatMap((result) => (result instanceof BrokenFile ? [] : result.packages))
    .sort((a, b) => byText(a.name, b.name) || byText(a.directory, b.directory));
  const broken = results.flatMap((result) =>
    result instanceof BrokenFile ? result : result.broken,
  );
  return { packages, broken: [...broken, ...duplicates(packages)] };
}

function duplicates(sorted: readonly Package[]): BrokenFile[] {
  return sorted.flatMap((second, index) => {
    const first = sorted[index - 1];
    if (first?.name !== second.name) return [];
    return new BrokenFile(
      'duplicate-crate',
      `Two crates are named ${first.name}: ${first.manifest.path} and ${second.manifest.path}.`,
      'Rename one, or list only the workspaces to release in the option cargoWorkspaces.',
    );
  });
}

function missingWorkspace(folder: string): ReleaseError {
  return new BrokenFile(
    'missing-workspace',
    `The option cargoWorkspaces names ${folder}, which has no Cargo.toml.`,
    'Give the folder of each Cargo workspace, relative to nx.json, and commit its manifest.',
  );
}
