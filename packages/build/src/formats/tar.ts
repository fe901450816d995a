import { createReadStream, createWriteStream } from 'node:fs';
import { lstat, readlink } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import type { NamedFile } from '@orb/disk';
import { type Pack, pack } from 'tar-stream';

/** Some tools take a time of zero for a missing one. */
const FIXED = { mtime: new Date('2000-01-01T00:00:00Z'), uid: 0, gid: 0 };

/** The two modes that git knows, so that the builder's umask leaves no trace. */
export function plainMode(mode: number): number {
  return mode & 0o111 ? 0o755 : 0o644;
}

/** These paths and every folder above them, each folder before what it holds. */
export function withParents(paths: readonly string[]): string[] {
  const all = new Set<string>();
  for (const path of paths) {
    for (let end = path.length; end > 0; end = path.lastIndexOf('/', end - 1)) {
      all.add(path.slice(0, end));
    }
  }
  return [...all].sort();
}

async function addEntry(tar: Pack, { name, path }: NamedFile): Promise<void> {
  const stats = await lstat(path);
  if (stats.isDirectory()) {
    tar.entry({ ...FIXED, name: `${name}/`, type: 'directory', mode: 0o755 });
  } else if (stats.isSymbolicLink()) {
    tar.entry({ ...FIXED, name, type: 'symlink', mode: 0o777, linkname: await readlink(path) });
  } else if (stats.isFile()) {
    const header = { ...FIXED, name, mode: plainMode(stats.mode), size: stats.size };
    await pipeline(createReadStream(path), tar.entry(header));
  }
}

/** Writes a .tar.gz that depends on the names and the content of `entries` alone. */
export async function writeTarball(
  entries: readonly NamedFile[],
  destination: string,
): Promise<void> {
  const tar = pack();
  const fill = async (): Promise<void> => {
    try {
      for (const entry of entries) await addEntry(tar, entry);
      tar.finalize();
    } catch (error) {
      tar.destroy();
      throw error;
    }
  };
  await Promise.all([fill(), pipeline(tar, createGzip(), createWriteStream(destination))]);
}

/** Packs `paths`, which are relative to `root`, with the folders above them. */
export async function writeArchive(
  root: string,
  paths: readonly string[],
  destination: string,
): Promise<void> {
  const entries = withParents(paths).map((name) => ({ name, path: join(root, name) }));
  await writeTarball(entries, destination);
}
