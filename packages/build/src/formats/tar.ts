import { createReadStream, createWriteStream } from 'node:fs';
import { lstat, readlink } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { type Pack, pack } from 'tar-stream';

/** Some tools take a time of zero for a missing one. */
const FIXED = { mtime: new Date('2000-01-01T00:00:00Z'), uid: 0, gid: 0 };

/** The two modes that git knows, so that the builder's umask leaves no trace. */
export function plainMode(mode: number): number {
  return mode & 0o111 ? 0o755 : 0o644;
}

function withParents(paths: readonly string[]): string[] {
  const all = new Set<string>();
  for (const path of paths) {
    for (let end = path.length; end > 0; end = path.lastIndexOf('/', end - 1)) {
      all.add(path.slice(0, end));
    }
  }
  return [...all].sort();
}

async function addEntry(tar: Pack, root: string, name: string): Promise<void> {
  const path = join(root, name);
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

/** Packs `paths`, relative to `root`, into a .tar.gz that depends on their content alone. */
export async function writeArchive(
  root: string,
  paths: readonly string[],
  destination: string,
): Promise<void> {
  const tar = pack();
  const fill = async (): Promise<void> => {
    try {
      for (const name of withParents(paths)) await addEntry(tar, root, name);
      tar.finalize();
    } catch (error) {
      tar.destroy();
      throw error;
    }
  };
  await Promise.all([fill(), pipeline(tar, createGzip(), createWriteStream(destination))]);
}
