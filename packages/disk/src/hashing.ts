import { createHash } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { type FileHandle, open, stat } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { type FileRecord, ReleaseError, messageOf } from '@orb/core';

/** A file on this machine, hashed. */
export interface Artifact extends FileRecord {
  readonly path: string;
  readonly executable: boolean;
}

export type Digest = Pick<FileRecord, 'size' | 'sha256'>;

const CHUNK_BYTES = 4 * 1024 * 1024;

/** Counts and hashes the bytes that it is shown. */
export class Meter {
  private readonly hash = createHash('sha256');
  size = 0;

  add(chunk: Uint8Array): this {
    this.hash.update(chunk);
    this.size += chunk.length;
    return this;
  }

  digest(): Digest {
    return { size: this.size, sha256: this.hash.digest('hex') };
  }
}

function unreadable(path: string, cause: string): ReleaseError {
  return new ReleaseError(
    'artifact-unreadable',
    `The artifact ${path} cannot be read: ${cause}`,
    'Check that the build leaves a readable file there.',
  );
}

/**
 * A file's bytes, read one chunk ahead. Two buffers take turns so that memory stays flat: a chunk
 * is valid only until the next one is asked for.
 */
export async function* readChunks(path: string): AsyncGenerator<Buffer> {
  let file: FileHandle | undefined;
  try {
    // Opening a named pipe would block for ever.
    const stats = await stat(path);
    if (!stats.isFile()) throw new Error('it is not a regular file.');
    file = await open(path);
    const length = Math.min(CHUNK_BYTES, Math.max(stats.size, 4096));
    let spare = Buffer.allocUnsafe(length);
    let next = file.read(Buffer.allocUnsafe(length), 0, length);
    for (;;) {
      const { buffer, bytesRead } = await next;
      if (bytesRead === 0) return;
      next = file.read(spare, 0, length);
      // It is awaited only after the consumer's turn, and must not count as unhandled till then.
      next.catch(() => undefined);
      spare = buffer;
      yield buffer.subarray(0, bytesRead);
    }
  } catch (error) {
    throw unreadable(path, messageOf(error));
  } finally {
    await file?.close();
  }
}

export async function hashStream(source: AsyncIterable<Uint8Array>): Promise<Digest> {
  const meter = new Meter();
  for await (const chunk of source) meter.add(chunk);
  return meter.digest();
}

export async function hashArtifact(path: string, name: string): Promise<Artifact> {
  const digest = await hashStream(readChunks(path));
  return { name, ...digest, path, executable: ((await stat(path)).mode & 0o111) !== 0 };
}

/** Writes a stream to a file, hashing it on the way. A failure may leave part of the file. */
export async function saveStream(source: AsyncIterable<Uint8Array>, path: string): Promise<Digest> {
  const meter = new Meter();
  async function* metered(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    for await (const chunk of chunks) {
      meter.add(chunk);
      yield chunk;
    }
  }
  await pipeline(source, metered, createWriteStream(path));
  return meter.digest();
}
