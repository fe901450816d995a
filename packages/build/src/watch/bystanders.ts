import { foldersAbove } from '@orb/core';
import type { Accesses } from './access-times';

/** What cargo and rustup open to learn a workspace's shape, whichever crate is built. */
const CARGO_FILE =
  /(^|\/)(Cargo\.(toml|lock)|\.cargo-checksum\.json|rust-toolchain(\.toml)?|\.cargo\/(config|.*\.toml))$/;
const GIT_FILE = /(^|\/)\.git(ignore|attributes|modules)$/;
/** Where cargo looks for the targets of a package at the root. */
const ROOT_TARGETS = /^(src|tests|examples|benches)(\/|$)/;

export function isToolFile(path: string): boolean {
  return CARGO_FILE.test(path) || GIT_FILE.test(path);
}

/** Programs that ran during a build, and that open much on which nothing depends. */
export interface Bystanders {
  readonly cargo: boolean;
  readonly git: boolean;
}

/** Cargo lists the folders above a crate to find it, and those inside it for its targets. */
function listedByCargo(files: readonly string[]): (folder: string) => boolean {
  const manifests = files.filter((path) => path.endsWith('/Cargo.toml'));
  const above = new Set(['', ...manifests.flatMap(foldersAbove)]);
  const crates = new Set(manifests.map((path) => foldersAbove(path)[0]));
  return (folder) =>
    above.has(folder) ||
    ROOT_TARGETS.test(folder) ||
    foldersAbove(folder).some((parent) => crates.has(parent));
}

/**
 * Takes out what the bystanders account for. A folder that they too would list stays if a file
 * below it was read that `isSource` does not explain.
 */
export function withoutBystanders(
  seen: Accesses,
  { cargo, git }: Bystanders,
  files: readonly string[],
  isSource: (path: string) => boolean,
): Accesses {
  const read = [...seen.read].filter(
    (path) => !(cargo && isToolFile(path)) && !(git && GIT_FILE.test(path)),
  );
  // A search for untracked files starts at the root, and lists all but ignored folders.
  const folders = new Set(files.flatMap(foldersAbove));
  const searched = git && seen.listed.has('') && seen.listed.size * 2 > folders.size;
  const byCargo = cargo ? listedByCargo(files) : (): boolean => false;
  const data = read.filter((path) => !isSource(path));
  const used = new Set(data.flatMap((path) => foldersAbove(path).slice(0, -1)));
  const listed = [...seen.listed].filter(
    (folder) => used.has(folder) || !(searched || byCargo(folder)),
  );
  return { read: new Set(read), listed: new Set(listed) };
}
