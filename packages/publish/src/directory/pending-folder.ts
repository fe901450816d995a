import { mkdir, rename, rmdir, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Readable } from 'node:stream';
import { type Progress, RECORD_FILE, type ReleaseRecord, hasCode } from '@orb/core';
import { attemptGone, attemptIncomplete } from '../attempt-errors';
import type { PreparedRelease, PublishedRelease } from '../destination';
import { type ReleaseFile, releaseFileNames } from '../release-files';
import { checkIntact, yieldTo } from '../same-bytes';
import { explainWriteFailure, unlessMissing } from './disk-errors';
import { syncFolder, writeDurably } from './durable-write';
import { FolderFiles } from './folder-files';
import type { AttemptFolder, Layout } from './layout';

/** One attempt. Publishing and discarding each rename its folder, so only one of them can win. */
export class PendingFolder implements PreparedRelease {
  readonly tag: string;
  readonly createdAt: Date;
  private readonly path: string;
  private readonly files: FolderFiles;
  /** Kept so that the outcome can still be judged after another job has moved the folder. */
  private lastRecord: ReleaseRecord | undefined;
  private filled = false;

  constructor(
    private readonly layout: Layout,
    folder: AttemptFolder,
  ) {
    ({ tag: this.tag, createdAt: this.createdAt, path: this.path } = folder);
    this.files = new FolderFiles(folder.path);
  }

  /** Never creates the folder, so a discarded attempt stays gone. */
  async fill(files: ReleaseFile[], record: ReleaseRecord, progress: Progress): Promise<void> {
    try {
      for (const file of files) {
        const path = join(this.path, file.name);
        if (file.name !== RECORD_FILE) {
          await writeDurably(file, path, progress);
          continue;
        }
        // No artifact's name ends in a space, so this one is free.
        await writeDurably(file, `${path}.part `, progress);
        await syncFolder(this.path);
        await rename(`${path}.part `, path);
      }
    } catch (error) {
      throw hasCode(error, 'ENOENT') ? attemptGone(this.tag, this.layout.root) : error;
    }
    this.lastRecord = record;
    this.filled = true;
    // From here on the attempt is whole, and another job may already have published it.
    for (const folder of [this.path, this.layout.pending, this.layout.root]) {
      await unlessMissing(syncFolder(folder));
    }
  }

  names(): Promise<string[]> {
    return this.files.names();
  }

  open(name: string): Promise<Readable> {
    return this.files.open(name);
  }

  async record(): Promise<ReleaseRecord | undefined> {
    const record = await this.files.record();
    if (!record) return undefined;
    this.lastRecord = record;
    const names = new Set(await this.names());
    return releaseFileNames(record.files).every((name) => names.has(name)) ? record : undefined;
  }

  async publish(): Promise<PublishedRelease> {
    const release = new FolderFiles(this.layout.releaseFolder(this.tag));
    const record = await this.record();
    const whole = record && (this.filled || (await checkIntact(this.files, record)));
    if (!whole && (await this.exists())) throw attemptIncomplete(this.tag, this.layout.root);
    try {
      if (whole && (await this.moveTo(release))) return release;
      if (!this.lastRecord || (await release.names()).length === 0) {
        throw attemptGone(this.tag, this.layout.root);
      }
      return await yieldTo(release, this, this.lastRecord);
    } catch (error) {
      for (const parent of this.layout.parentsOf(this.tag)) await rmdir(parent).catch(() => false);
      throw explainWriteFailure(error, this.layout.root);
    } finally {
      await this.layout.tidy();
    }
  }

  async discard(): Promise<void> {
    try {
      await unlessMissing(rename(this.path, this.layout.discardedPath()));
    } catch (error) {
      throw explainWriteFailure(error, this.layout.root);
    }
    await this.layout.tidy();
  }

  private async exists(): Promise<boolean> {
    return (await unlessMissing(stat(this.path))) !== undefined;
  }

  /** False if the attempt is gone or the place is taken: a rename never replaces a full folder. */
  private async moveTo(release: FolderFiles): Promise<boolean> {
    for (let tries = 1; ; tries++) {
      try {
        await mkdir(dirname(release.location), { recursive: true });
        await rename(this.path, release.location);
        break;
      } catch (error) {
        if ((await release.names()).length > 0 || !(await this.exists())) return false;
        // A job that failed may have removed the parent while it was still empty.
        if (!hasCode(error, 'ENOENT') || tries === 10) throw error;
      }
    }
    for (const folder of [...this.layout.parentsOf(this.tag), this.layout.root]) {
      await syncFolder(folder);
    }
    return true;
  }
}
