import { chmod, lstat, mkdir, mkdtemp, rename, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import {
  type FileRecord,
  ReleaseError,
  type Reporter,
  checksumDifferences,
  toFailure,
} from '@orb/core';
import { saveStream } from '@orb/publish';
import { Readable } from 'node:stream';
import type { OpenDestination } from '../destinations';
import { isProgram } from '../steps/artifacts';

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
      const release = await store.published(file.tag);
      if (!release) throw new Error('it does not hold this release');
      await rm(path, { force: true });
      const bytes = upTo(file.size, await release.open(file.name), (count) =>
        progress.advance(count),
      );
      const { sha256 } = await saveStream(Readable.from(bytes), path);
      const [difference] = checksumDifferences([file], [{ name: file.name, sha256 }]);
      if (difference) throw new Error(difference);
      progress.finish();
      for (const failure of failures) reporter.warn(`${file.tag}: ${failure}`);
      return await chmod(path, (await isProgram(path)) ? 0o755 : 0o644);
    } catch (error) {
      failures.push(`${label}: ${toFailure(error).message}`);
    }
  }
  throw new ReleaseError(
    'download-failed',
    [`No source gave the right bytes for ${file.name} of ${file.tag}.`, ...failures].join('\n'),
    'Nothing was written. Check the source and its credentials, or name a copy of it with --from=DIR.',
  );
}

/** Fetches and checks every file first; only then does any of them appear in `out`. */
export async function fetchFiles(
  sources: readonly OpenDestination[],
  files: readonly WantedFile[],
  out: string,
  reporter: Reporter,
): Promise<string[]> {
  const targets = files.map(({ folder, name }) => join(out, folder, name));
  if (new Set(targets).size < targets.length) {
    throw new ReleaseError(
      'duplicate-artifact',
      'Two of the files would get one path.',
      'Make the lock file again.',
    );
  }
  for (const folder of new Set(targets.map((target) => dirname(target)))) {
    // A link that someone left in the folder must not lead a file out of it.
    if (folder !== out && (await lstat(folder).catch(() => undefined))?.isDirectory() === false) {
      throw new ReleaseError(
        'folder-in-use',
        `${folder} is not a plain folder.`,
        'Remove it, or give --out another folder.',
      );
    }
  }
  await mkdir(out, { recursive: true });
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
  }
}
