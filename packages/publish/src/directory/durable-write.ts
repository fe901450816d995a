import { fdatasync, fsync } from 'node:fs';
import { open } from 'node:fs/promises';
import { promisify } from 'node:util';
import { type Progress, hasCode } from '@orb/core';
import { Meter, readChunks } from '@orb/disk';
import { type ReleaseFile, requireUnchanged } from '../release-files';

const FLUSH_BYTES = 64 * 1024 * 1024;

// Under Yarn's Plug'n'Play a file handle's own `sync` and `datasync` are not implemented.
const [sync, datasync] = [promisify(fsync), promisify(fdatasync)];

/** Writes a new file through to the disk, and checks the bytes written against their digest. */
export async function writeDurably(
  file: ReleaseFile,
  path: string,
  progress: Progress,
): Promise<void> {
  const target = await open(path, 'wx', 'path' in file && file.executable ? 0o777 : 0o666);
  let flushing = Promise.resolve();
  try {
    const meter = new Meter();
    let flushed = 0;
    for await (const chunk of 'path' in file ? readChunks(file.path) : [file.bytes]) {
      // Writing and flushing run on other threads while this one hashes.
      const writing = target.writeFile(chunk);
      meter.add(chunk);
      await writing;
      progress.advance(chunk.length);
      if (meter.size - flushed < FLUSH_BYTES) continue;
      flushed = meter.size;
      flushing = flushing.then(() => datasync(target.fd));
      flushing.catch(() => undefined);
    }
    await flushing;
    requireUnchanged(file, meter.digest());
    await sync(target.fd);
  } finally {
    // The descriptor must outlive a flush that is still under way.
    await flushing.catch(() => undefined);
    await target.close();
  }
}

/** Makes a folder's entries survive a power cut, where the system can. */
export async function syncFolder(path: string): Promise<void> {
  try {
    const folder = await open(path);
    await sync(folder.fd).finally(() => folder.close());
  } catch (error) {
    if (!hasCode(error, 'EINVAL', 'ENOTSUP', 'EISDIR', 'EPERM', 'EACCES')) throw error;
  }
}
