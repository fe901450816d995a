import { readFile, rm, utimes, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import * as v from 'valibot';
import { digestOf } from '../digest';
import type { ScratchCopy } from '../scratch/check-out';

const recordSchema = v.object({ digest: v.string(), seconds: v.number() });

/**
 * Writes the stamped files into the copy. If they are those of the last build they get that
 * build's time, as cargo would otherwise run their crates' build scripts again.
 */
export async function writeStamps(
  copy: ScratchCopy,
  edits: ReadonlyMap<string, string>,
): Promise<void> {
  const recordFile = join(copy.root, '..', 'stamps.json');
  const digest = digestOf(JSON.stringify([...edits]));
  const last = await readFile(recordFile, 'utf8')
    .then((text) => v.parse(recordSchema, JSON.parse(text)))
    .catch(() => undefined);
  // Just in the past: the kernel dates files by a clock that lags ours by some milliseconds.
  const seconds = last?.digest === digest ? last.seconds : (Date.now() - 20) / 1000;
  await writeFile(recordFile, JSON.stringify({ digest, seconds }));
  for (const [file, text] of edits) {
    const path = join(copy.root, file);
    copy.changed.add(file);
    // Removed first, since a symlink would carry the write out of the copy.
    await rm(path);
    await writeFile(path, text);
    await utimes(path, seconds, seconds);
  }
}
