import { closeSync, mkdirSync, openSync, readSync, renameSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { LIMITS, ReleaseError, formatDocument, messageOf, tooLarge } from '@orb/core';

/** Reads no further than the limit, even from a pipe. */
export function readDocument(path: string): Buffer {
  const chunks: Buffer[] = [];
  let size = 0;
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'r');
    for (let read = 1; read > 0 && size <= LIMITS.documentBytes; size += read) {
      const chunk = Buffer.allocUnsafe(64 * 1024);
      read = readSync(descriptor, chunk);
      chunks.push(chunk.subarray(0, read));
    }
  } catch (error) {
    const cause = `${path} cannot be read: ${messageOf(error)}`;
    throw new ReleaseError('unreadable-file', cause, 'Check the path.');
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
  if (size > LIMITS.documentBytes) throw tooLarge(path, LIMITS.documentBytes);
  return Buffer.concat(chunks);
}

/** The file appears whole or not at all. */
export function writeDocument(path: string, document: unknown): void {
  mkdirSync(dirname(path), { recursive: true });
  const partial = `${path}.${process.pid}.partial`;
  writeFileSync(partial, formatDocument(document));
  renameSync(partial, path);
}
