import { LIMITS, decodeText, joinPath } from '@orb/core';
import type { Revision } from '../manifests/revision';
import { readWithin } from '../read/broken-file';
import { isFile } from '../read/folders';
import { nameOf, parentOf, upwardFrom } from '../read/paths';
import { type Table, asTable, asTexts } from '../read/toml';

export interface Toolchain {
  readonly file: string;
  readonly settings: Table;
}

/** Every path where rustup looks when it runs in `directory`, the winner first. */
export function toolchainPaths(directory: string): string[] {
  return upwardFrom(directory).flatMap((folder) => [
    joinPath(folder, 'rust-toolchain'),
    joinPath(folder, 'rust-toolchain.toml'),
  ]);
}

export async function readToolchain(
  revision: Revision,
  directory: string,
): Promise<Toolchain | undefined> {
  for (const file of toolchainPaths(directory)) {
    const place = await revision.folders.child(parentOf(file), nameOf(file));
    if (!isFile(place)) continue;
    if (!file.endsWith('.toml')) {
      // The older file may hold nothing but the name of a channel.
      const text = decodeText(await readWithin(revision.tree, place, LIMITS.manifestBytes)).trim();
      if (!/[\n=]/.test(text)) return { file, settings: { channel: text } };
    }
    const toml = await revision.toml(parentOf(file), nameOf(file));
    const settings = Object.entries(asTable(toml?.data.toolchain)).map(
      ([key, value]) => [key, Array.isArray(value) ? asTexts(value).sort() : value] as const,
    );
    return { file, settings: Object.fromEntries(settings) };
  }
  return undefined;
}
