import { open, readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { RECORD_FILE, type ReleaseRecord, checkFileName, hasCode } from '@orb/core';
import { hashStream } from '@orb/disk';
import { noSuchFile } from '../attempt-errors';
import type { PublishedRelease } from '../destination';
import { readRecord } from '../release-files';
import { unlessMissing } from './disk-errors';

/** The files of one release in one folder. */
export class FolderFiles implements PublishedRelease {
  constructor(readonly location: string) {}

  /** Subfolders alone are no release. Beside files they are listed, so that a check sees them. */
  async names(): Promise<string[]> {
    const entries = (await unlessMissing(readdir(this.location, { withFileTypes: true }))) ?? [];
    if (entries.every((entry) => entry.isDirectory())) return [];
    return entries.map((entry) => (entry.isDirectory() ? `${entry.name}/` : entry.name)).sort();
  }

  async open(name: string): Promise<Readable> {
    checkFileName(name);
    const path = join(this.location, name);
    const file = (await unlessMissing(stat(path)))?.isFile() && (await unlessMissing(open(path)));
    if (!file) throw noSuchFile(name, this.location);
    return file.createReadStream({ highWaterMark: 256 * 1024 });
  }

  async record(): Promise<ReleaseRecord | undefined> {
    try {
      return await readRecord(await this.open(RECORD_FILE), join(this.location, RECORD_FILE));
    } catch (error) {
      if (hasCode(error, 'file-missing')) return undefined;
      throw error;
    }
  }

  async sha256(name: string): Promise<string> {
    return (await hashStream(await this.open(name))).sha256;
  }
}
