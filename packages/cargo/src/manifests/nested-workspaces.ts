import { joinPath } from '@orb/core';
import { BrokenFile, onlyBroken } from '../read/broken-file';
import { parentOf } from '../read/paths';
import { readBinaries } from './binaries';
import { readMembers } from './members';
import { type Package, internalMark } from './package';
import type { Revision } from './revision';
import { NOT_SEARCHED } from './workspaces';

const HOLDS_NO_PRODUCT = /^(?:src|examples?|benches|templates?)$/;

/** The folders of workspaces, inside those of `members`, whose binaries are no components. */
export async function findNestedWorkspaces(
  revision: Revision,
  members: readonly Package[],
): Promise<string[]> {
  const roots = new Set(members.map(({ root }) => parentOf(root.path)));
  const known = new Set([...roots, ...members.map(({ directory }) => directory)]);

  async function hasProduct(directory: string): Promise<boolean> {
    const manifest = await revision.manifest(directory);
    if (!manifest || (await revision.rootOf(manifest)) !== manifest) return false;
    const { packages } = await readMembers(revision, manifest);
    const binaries = packages
      .filter((crate) => !internalMark(crate))
      .map((crate) => readBinaries(revision.folders, crate));
    return (await Promise.all(binaries)).flat().length > 0;
  }

  async function search(directory: string): Promise<string[]> {
    const entries = await revision.tree.list(directory);
    if (entries.has('.cargo-checksum.json')) return [];
    if (entries.has('Cargo.toml') && !known.has(directory)) {
      const found = await hasProduct(directory).catch(onlyBroken);
      if (found && !(found instanceof BrokenFile)) return [directory];
    }
    const below: Promise<string[]>[] = [];
    entries.forEach(({ kind }, name) => {
      if (kind !== 'directory' || NOT_SEARCHED.test(name) || HOLDS_NO_PRODUCT.test(name)) return;
      below.push(search(joinPath(directory, name)));
    });
    return (await Promise.all(below)).flat();
  }

  return [...new Set((await Promise.all([...roots].map(search))).flat())].sort();
}
