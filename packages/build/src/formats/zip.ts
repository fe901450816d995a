import { createWriteStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import type { NamedFile } from '@orb/disk';
import { ZipFile } from 'yazl';
import { plainMode } from './tar';

const REGULAR_FILE = 0o100000;

/** Writes a .zip that depends on the names and the content of `files` alone. */
export async function writeZip(files: readonly NamedFile[], destination: string): Promise<void> {
  // A zip's own dates are local ones, so this one is the same in every time zone.
  const fixed = { mtime: new Date(2000, 0, 1), forceDosTimestamp: true };
  const zip = new ZipFile();
  const failed = new Promise((_, reject) => zip.on('error', reject));
  const fill = async (): Promise<void> => {
    for (const { name, path } of files) {
      zip.addFile(path, name, {
        ...fixed,
        mode: REGULAR_FILE | plainMode((await stat(path)).mode),
      });
    }
    zip.end();
    await pipeline(zip.outputStream, createWriteStream(destination));
  };
  await Promise.race([fill(), failed]);
}
