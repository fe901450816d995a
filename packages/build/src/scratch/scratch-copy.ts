import { randomUUID } from 'node:crypto';
import { chmodSync, existsSync } from 'node:fs';
import { mkdir, readFile, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { foldersAbove } from '@orb/core';
import * as v from 'valibot';
import { digestOf } from '../digest';
import { type CopyOrder, type ScratchCopy, checkOut } from './check-out';

const recordSchema = v.object({
  id: v.string(),
  submodules: v.array(v.string()),
  attributes: v.string(),
  restore: v.array(v.string()),
});

/** Changes when one of the files that `wanted` picks does. */
export function digestOfFiles(
  { files }: ScratchCopy,
  wanted: (path: string, entry: string) => boolean,
): string {
  return digestOf(JSON.stringify([...files].filter(([path, entry]) => wanted(path, entry))));
}

function attributesOf(copy: ScratchCopy): string {
  return digestOfFiles(copy, (path) => /(^|\/)\.gitattributes$/.test(path));
}

/** Moved away first: a program that outlived a killed build may still be writing there. */
export async function discard(folder: string): Promise<void> {
  const trash = `${folder}-trash`;
  await mkdir(trash, { recursive: true });
  if (existsSync(folder)) await rename(folder, join(trash, randomUUID()));
  await rm(trash, { recursive: true, force: true, maxRetries: 3 }).catch(() => undefined);
}

/** The last build's copy, brought up to date; `undefined` where git cannot do that. */
async function reuse(order: CopyOrder, record: string): Promise<ScratchCopy | undefined> {
  const before = v.parse(recordSchema, JSON.parse(await readFile(record, 'utf8')));
  await rm(record);
  for (const path of before.restore) {
    const file = join(order.folder, 'tree', path);
    // A build may have put a symlink in a folder's place, and what lies behind it is not ours.
    if (existsSync(file) && (await realpath(dirname(file))) !== dirname(file)) return undefined;
    // Git writes a missing file again.
    await rm(file, { force: true });
  }
  const copy = await checkOut(order, before.id);
  // It neither clears out a submodule that is gone, nor applies new attributes to an old file.
  const same = before.submodules.every((path) => copy.submodules.includes(path));
  return same && before.attributes === attributesOf(copy) ? copy : undefined;
}

/** Git applies our umask, and a build script may pack files with their modes. */
async function undoUmask(copy: ScratchCopy): Promise<void> {
  const probe = join(copy.root, '..', 'umask');
  await rm(probe, { force: true });
  await writeFile(probe, '');
  if (((await stat(probe)).mode & 0o777) === 0o644) return;
  const setMode = (path: string, mode: string): void => {
    // A name that is not UTF-8 is not found.
    if (existsSync(join(copy.root, path))) chmodSync(join(copy.root, path), mode);
  };
  for (const [path, entry] of copy.files)
    if (entry.startsWith('100')) setMode(path, entry.slice(3, 6));
  for (const folder of new Set([...copy.files.keys()].flatMap(foldersAbove)))
    setMode(folder, '755');
}

/**
 * Runs `work` in a copy that holds the commit's files and nothing else. A record is kept only
 * between builds; without one, as after a kill, the copy is made anew.
 */
export async function withScratchCopy<T>(
  order: CopyOrder,
  work: (copy: ScratchCopy) => Promise<T>,
): Promise<T> {
  const record = join(order.folder, 'complete.json');
  // Whatever is wrong with the old copy, a new one either cures it or fails with the real cause.
  let copy = await reuse(order, record).catch(() => undefined);
  if (!copy) {
    await discard(order.folder);
    copy = await checkOut(order, randomUUID());
  }
  await undoUmask(copy);
  try {
    return await work(copy);
  } finally {
    const { id, submodules, pointers, changed } = copy;
    // By the next build, the content of a pointer may be available.
    const restore = [...changed, ...pointers];
    const attributes = attributesOf(copy);
    await writeFile(record, JSON.stringify({ id, submodules, attributes, restore }));
  }
}
