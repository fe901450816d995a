import { dirname, isAbsolute, join, posix, resolve } from 'node:path';
import { type CargoComponent, ReleaseError, joinPath } from '@orb/core';
import type { BuildRequest } from '../build-request';
import { isInside } from '../scratch/build-cache';
import type { ScratchCopy } from '../scratch/scratch-copy';
import { type Table, formatToml, isTable, readToml, tableAt } from './toml-file';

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
function adjustDependencies(request: BuildRequest, file: string, manifest: Table): boolean {
  const { repositoryRoot, component } = request;
  let changed = false;
  for (const dependency of dependenciesOf(manifest)) {
    if (typeof dependency.path !== 'string' || isAbsolute(dependency.path)) continue;
    const target = resolve(repositoryRoot, dirname(file), dependency.path);
    if (!isInside(repositoryRoot, target)) {
      dependency.path = target;
      changed = true;
    } else if (target === resolve(repositoryRoot, component.directory) && 'version' in dependency) {
      delete dependency.version;
      changed = true;
    }
  }
  return changed;
}

/**
 * Renames the crate's own entry and the references to it, and nothing else. An entry with another
 * version than the manifest's is stale, and stays so for `--locked` to refuse.
 */
function stampLockfile(lockfile: Table, name: string, from: string, to: string): void {
  const listed: unknown[] = Array.isArray(lockfile.package) ? lockfile.package : [];
  // Early lockfiles hold one crate apart from the others, as `root`.
  const entries = [...listed, lockfile.root].filter(isTable);
  const namesakes = entries.filter((entry) => entry.name === name);
  const own = namesakes.find((entry) => entry.version === from && entry.source === undefined);
  if (!own) return;
  const renamed = new Map([[`${name} ${from}`, `${name} ${to}`]]);
  // A published crate of the same name and version must now be told apart by its source.
  const source = namesakes.find((entry) => entry.version === to)?.source;
  if (typeof source === 'string') {
    renamed.set(`${name} ${to}`, `${name} ${to} (${source.replace(/#.*/, '')})`);
  }
  own.version = to;
  for (const entry of entries) {
    if (!Array.isArray(entry.dependencies)) continue;
    entry.dependencies = entry.dependencies.map(
      (text: unknown) => renamed.get(String(text)) ?? text,
    );
  }
}

/** The files, by path in the copy, that make cargo build the component as the released version. */
export async function stampedFiles(
  request: BuildRequest<CargoComponent>,
  copy: ScratchCopy,
): Promise<Map<string, string>> {
  const { component, version } = request;
  const read = (file: string): Promise<Table | undefined> => readToml(join(copy.root, file));
  const ownFile = joinPath(component.directory, 'Cargo.toml');
  const lockFile = joinPath(component.workspaceDirectory, 'Cargo.lock');
  if (!copy.files.includes(lockFile)) {
    throw new ReleaseError(
      'stale-lockfile',
      `${lockFile} is not committed, and ${component.name} is built with --locked.`,
      'Run `cargo generate-lockfile` and commit the file.',
    );
  }
  const manifest = await read(ownFile);
  const own = manifest?.package;
  if (!manifest || !isTable(own)) {
    throw new ReleaseError(
      'build-failed',
      `${ownFile} is not a crate's manifest at commit ${request.commit.slice(0, 12)}.`,
      'Commit the crate, then run the command again.',
    );
  }
  const workspace = await read(joinPath(component.workspaceDirectory, 'Cargo.toml'));
  const declared = isTable(own.version) ? tableAt(workspace, 'workspace', 'package') : own;
  const from = typeof declared.version === 'string' ? declared.version : '0.0.0';

  const edits = new Map<string, string>();
  own.version = version;
  adjustDependencies(request, ownFile, manifest);
  edits.set(ownFile, formatToml(manifest));
  for (const file of copy.files) {
    if (posix.basename(file) !== 'Cargo.toml' || file === ownFile) continue;
    const other = await read(file);
    if (other && adjustDependencies(request, file, other)) edits.set(file, formatToml(other));
  }
  const lockfile = await read(lockFile);
  if (lockfile && from !== version) {
    stampLockfile(lockfile, component.name, from, version);
    edits.set(lockFile, formatToml(lockfile));
  }
  return edits;
}
