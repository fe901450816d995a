import type { Stats } from 'node:fs';
import { chmod, lstat, mkdir, mkdtemp, rename, rm, rmdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Readable } from 'node:stream';
import {
  type FileRecord,
  ReleaseError,
  type Reporter,
  checksumDifferences,
  oneLine,
  toFailure,
} from '@orb/core';
import { isProgram, saveStream } from '@orb/disk';
import type { Destination, OpenDestination } from '@orb/publish';

export interface WantedFile extends FileRecord {
  readonly tag: string;
  /** The folder under `out` that it goes to; `''` for `out` itself. */
  readonly folder: string;
}

/** Stops a source that sends more than was promised before it fills the disk. */
async function* upTo(
  size: number,
  source: AsyncIterable<Buffer>,
  advance: (bytes: number) => void,
): AsyncGenerator<Buffer> {
  let left = size;
  for await (const chunk of source) {
    advance(chunk.length);
    yield chunk;
    if ((left -= chunk.length) < 0) return;
  }
}

async function openFile(store: Destination, file: WantedFile): Promise<Readable> {
  if (store.openByDigest) return store.openByDigest(file.tag, file);
  const release = await store.published(file.tag);
  if (!release) throw new Error('it does not hold this release');
  return release.open(file.name);
}

async function fetchFile(
  sources: readonly OpenDestination[],
  file: WantedFile,
  path: string,
  reporter: Reporter,
): Promise<void> {
  const failures: string[] = [];
  for (const { store, label } of sources) {
    const progress = reporter.progress(`Downloading ${file.name}`, file.size);
    try {
      await rm(path, { force: true });
      const bytes = upTo(file.size, await openFile(store, file), (count) =>
        progress.advance(count),
      );
      const { sha256, size } = await saveStream(bytes, path);
      if (size > file.size) throw new Error(`${file.name} is longer than its ${file.size} bytes`);
      const [difference] = checksumDifferences([file], [{ name: file.name, sha256 }]);
      if (difference) throw new Error(difference);
      if (size < file.size) throw new Error(`${file.name} has ${size} bytes, not ${file.size}`);
    } catch (error) {
      failures.push(oneLine(`${label}: ${toFailure(error).message}`, 1000));
      continue;
    } finally {
      progress.finish();
    }
    for (const failure of failures) reporter.warn(`${file.tag}: ${failure}`);
    return chmod(path, (await isProgram(path)) ? 0o755 : 0o644);
  }
  throw new ReleaseError(
    'download-failed',
    [`No source gave the right bytes for ${file.name} of ${file.tag}.`, ...failures].join('\n'),
    'Nothing was written. Check the source and its credentials, or name a copy of it with --from=DIR.',
  );
}

/** Refuses whatever would lead a file out of `out`, onto another, or stop the moves halfway. */
async function checkTargets(files: readonly WantedFile[], out: string): Promise<void> {
  const inUse = (cause: string): ReleaseError =>
    new ReleaseError('folder-in-use', cause, 'Remove it, or give --out another folder.');
  const statOf = (path: string): Promise<Stats | undefined> => lstat(path).catch(() => undefined);
  const paths = new Set<string>();
  for (const { folder, name } of files) {
    const path = join(out, folder, name);
    if (paths.size === paths.add(path.normalize('NFC').toLowerCase()).size) {
      throw new ReleaseError(
        'duplicate-artifact',
        `Two of the files would both be ${path}.`,
        'Names must differ by more than case. Download each release on its own, by its tag.',
      );
    }
    if (folder !== '' && (await statOf(dirname(path)))?.isDirectory() === false)
      throw inUse(`${dirname(path)} is not a plain folder.`);
    if ((await statOf(path))?.isDirectory())
      throw inUse(`${path} is a folder, where a file must go.`);
  }
}

/** Fetches and checks every file first; only then does any of them appear in `out`. */
export async function fetchFiles(
  sources: readonly OpenDestination[],
  files: readonly WantedFile[],
  out: string,
  reporter: Reporter,
): Promise<string[]> {
  await checkTargets(files, out);
  const targets = files.map(({ folder, name }) => join(out, folder, name));
  const created = await mkdir(out, { recursive: true });
  const staging = await mkdtemp(join(out, '.download-'));
  try {
    for (const [index, file] of files.entries())
      await fetchFile(sources, file, join(staging, String(index)), reporter);
    for (const [index, target] of targets.entries()) {
      await mkdir(dirname(target), { recursive: true });
      await rename(join(staging, String(index)), target);
    }
    return targets;
  } finally {
    await rm(staging, { recursive: true, force: true });
    // Only an empty folder goes, so that a failure does not leave what looks like a result.
    if (created !== undefined) await rmdir(out).catch(() => undefined);
  }
}
