import { dirname, isAbsolute, join, posix, resolve } from 'node:path';
import { type CargoComponent, ReleaseError, foldersAbove, joinPath } from '@orb/core';
import type { BuildCheck } from '../build-request';
import { isInside, pathBelow } from '../paths';
import type { ScratchCopy } from '../scratch/check-out';
import { CargoConfig } from './cargo-config';
import { stampLockfile } from './lockfile';
import { type Table, formatToml, isTable, readToml, tableAt } from './toml-file';

type Request = BuildCheck<CargoComponent>;

/** By their folders. */
type Manifests = ReadonlyMap<string, Table>;

export interface Stamps {
  /** The new texts, by path in the copy. */
  readonly edits: ReadonlyMap<string, string>;
  /** Whether the crate got a new version while it stands in for a dependency. */
  readonly patched: boolean;
}

const DEPENDENCY_TABLES = [
  'dependencies',
  'dev-dependencies',
  'dev_dependencies',
  'build-dependencies',
  'build_dependencies',
];

function dependenciesOf(manifest: Table): Table[] {
  const owners = [manifest, manifest.workspace, ...Object.values(tableAt(manifest, 'target'))];
  return [
    ...owners.flatMap((owner) => DEPENDENCY_TABLES.map((name) => tableAt(owner, name))),
    ...Object.values(tableAt(manifest, 'patch')),
    manifest.replace,
  ].flatMap((table) => Object.values(tableAt(table)).filter(isTable));
}

/** Keeps one manifest's path dependencies valid in the copy. Returns whether any changed. */
function adjustDependencies(
  { repositoryRoot }: Request,
  [folder, manifest]: [string, Table],
  stamped: readonly string[],
): boolean {
  let changed = false;
  for (const dependency of dependenciesOf(manifest)) {
    if (typeof dependency.path !== 'string' || isAbsolute(dependency.path)) continue;
    const target = resolve(repositoryRoot, folder, dependency.path);
    if (!isInside(repositoryRoot, target)) {
      dependency.path = target;
      changed = true;
    } else if (stamped.some((at) => resolve(repositoryRoot, at) === target)) {
      changed ||= 'version' in dependency;
      delete dependency.version;
    }
  }
  return changed;
}

/** Cargo checks a vendored crate against its checksums, so those are left alone. */
async function readManifests({ root, files }: ScratchCopy): Promise<Manifests> {
  const manifests = new Map<string, Table>();
  for (const file of files.keys()) {
    if (posix.basename(file) !== 'Cargo.toml') continue;
    const folders = foldersAbove(file);
    if (folders.some((folder) => folder && files.has(`${folder}/.cargo-checksum.json`))) continue;
    const manifest = await readToml(join(root, file));
    if (manifest) manifests.set(folders[0] ?? '', manifest);
  }
  return manifests;
}

/** The folders of the crates that take their version from the workspace in `workspace`. */
function heirsOf(workspace: string, manifests: Manifests): string[] {
  const workspaceOf = (folder: string): string | undefined => {
    const named = tableAt(manifests.get(folder), 'package').workspace;
    if (typeof named === 'string') return pathBelow('/root', join(folder, named));
    return [folder, ...foldersAbove(folder)].find((at) => manifests.get(at)?.workspace);
  };
  return [...manifests.keys()].filter(
    (folder) =>
      isTable(tableAt(manifests.get(folder), 'package').version) &&
      workspaceOf(folder) === workspace,
  );
}

/** The folders of the crates that stand in for a dependency. */
async function standIns(request: Request, root: string, workspace: unknown): Promise<string[]> {
  const cwd = join(root, request.component.workspaceDirectory);
  const { files } = await CargoConfig.read(cwd, request.env);
  const sources = [
    { base: cwd, table: workspace },
    ...files.map(({ path, table }) => ({ base: dirname(dirname(path)), table })),
  ];
  return sources.flatMap(({ base, table }) =>
    [...Object.values(tableAt(table, 'patch')), tableAt(table).replace]
      .flatMap((entries) => Object.values(tableAt(entries)))
      .map((entry) => tableAt(entry).path)
      .flatMap((path) => (typeof path === 'string' && pathBelow(root, resolve(base, path))) || []),
  );
}

function ownPackage(request: Request, copy: ScratchCopy, manifests: Manifests): Table {
  const { name, directory, workspaceDirectory } = request.component;
  const lockFile = joinPath(workspaceDirectory, 'Cargo.lock');
  if (!copy.files.has(lockFile)) {
    throw new ReleaseError(
      'stale-lockfile',
      `${lockFile} is not committed, and ${name} is built with --locked.`,
      'Run `cargo generate-lockfile` and commit the file.',
    );
  }
  const own = manifests.get(directory)?.package;
  if (isTable(own)) return own;
  throw new ReleaseError(
    'build-failed',
    `${joinPath(directory, 'Cargo.toml')} is not a crate's manifest at commit ${request.commit.slice(0, 12)}.`,
    'Commit the crate, then run the command again.',
  );
}

/**
 * The files that make cargo build the component as the released version. Where it inherits its
 * version, so do the crates that share it, but for those that must go on matching a dependency.
 */
export async function stampVersion(request: Request, copy: ScratchCopy): Promise<Stamps> {
  const { component, version, reporter } = request;
  const { directory, workspaceDirectory } = component;
  const manifests = await readManifests(copy);
  const own = ownPackage(request, copy, manifests);
  const packageIn = (folder: string): Table => tableAt(manifests.get(folder), 'package');
  const workspace = manifests.get(workspaceDirectory);
  const inherits = isTable(own.version);
  const declared = inherits ? tableAt(workspace, 'workspace', 'package') : own;
  const from = typeof declared.version === 'string' ? declared.version : '0.0.0';
  const patches = from === version ? [] : await standIns(request, copy.root, workspace);
  const heirs = inherits ? heirsOf(workspaceDirectory, manifests) : [];
  const pinned = heirs.filter((folder) => folder !== directory && patches.includes(folder));
  const stamped = [...new Set([directory, ...heirs])].filter((at) => !pinned.includes(at));

  declared.version = version;
  for (const folder of pinned) {
    packageIn(folder).version = from;
    reporter.info(
      `${folder} keeps version ${from}: it stands in for a dependency through [patch].`,
    );
  }
  const changed = [inherits ? workspaceDirectory : directory, ...pinned];
  const edits = new Map<string, string>();
  for (const [folder, manifest] of manifests) {
    if (adjustDependencies(request, [folder, manifest], stamped) || changed.includes(folder))
      edits.set(joinPath(folder, 'Cargo.toml'), formatToml(manifest));
  }
  const lockFile = joinPath(workspaceDirectory, 'Cargo.lock');
  const lockfile = await readToml(join(copy.root, lockFile));
  if (lockfile && from !== version) {
    for (const at of stamped) stampLockfile(lockfile, String(packageIn(at).name), from, version);
    edits.set(lockFile, formatToml(lockfile));
  }
  return { edits, patched: patches.includes(directory) };
}
