import { joinPath } from '@orb/core';
import type { Lockfile } from '../manifests/lockfile';
import type { Revision } from '../manifests/revision';
import { BrokenFile, onlyBroken } from '../read/broken-file';
import { parentOf } from '../read/paths';
import type { TomlFile } from '../read/toml';
import { readConfigs } from './cargo-config';
import { type Patch, readPatches } from './patches';
import { type Toolchain, readToolchain } from './toolchain';

/** What every build in one workspace shares, at one revision. */
export interface WorkspaceBuild {
  readonly revision: Revision;
  readonly directory: string;
  readonly root: TomlFile;
  readonly configs: readonly TomlFile[];
  readonly toolchain: Toolchain | undefined;
  readonly patches: readonly Patch[];
  readonly lockPath: string;
  /** A broken one is kept, since it cannot touch a component without external packages. */
  readonly lockfile: Lockfile | BrokenFile | undefined;
}

export async function readWorkspaceBuild(
  revision: Revision,
  root: TomlFile,
): Promise<WorkspaceBuild> {
  const directory = parentOf(root.path);
  const [configs, toolchain, lockfile] = await Promise.all([
    readConfigs(revision, directory),
    readToolchain(revision, directory),
    revision.lockfile(directory).catch(onlyBroken),
  ]);
  const patches = readPatches(root, configs);
  const lockPath = joinPath(directory, 'Cargo.lock');
  return { revision, directory, root, configs, toolchain, patches, lockPath, lockfile };
}

export function soundLockfile({ lockfile }: WorkspaceBuild): Lockfile | undefined {
  if (lockfile instanceof BrokenFile) throw lockfile;
  return lockfile;
}
