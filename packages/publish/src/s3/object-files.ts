import type { Readable } from 'node:stream';
import { RECORD_FILE, type ReleaseRecord, checkFileName, parseReleaseRecord } from '@orb/core';
import { hashStream } from '@orb/disk';
import { noSuchFile } from '../attempt-errors';
import type { PublishedRelease } from '../destination';
import { readSmall } from '../release-files';
import type { Bucket } from './bucket';

/** The files of one release under one prefix. */
export class ObjectFiles implements PublishedRelease {
  readonly location: string;
  private recordBytes: Promise<Buffer | undefined> | undefined;

  constructor(
    private readonly bucket: Bucket,
    /** Ends in `/`. */
    readonly folder: string,
  ) {
    this.location = bucket.locationOf(folder);
  }

  async names(): Promise<string[]> {
    const names = (await this.bucket.list(this.folder)).map((key) => key.replace(/\/.*/s, '/'));
    // Consoles make an empty object for a folder itself.
    return [...new Set(names)].filter(Boolean).sort();
  }

  async open(name: string): Promise<Readable> {
    checkFileName(name);
    const body = await this.bucket.open(this.folder + name);
    if (!body) throw noSuchFile(name, this.location);
    return body;
  }

  /** Whether there is a `release.json`, whatever it holds. This needs no right to list. */
  async hasRecord(): Promise<boolean> {
    const body = await this.bucket.open(this.folder + RECORD_FILE);
    this.recordBytes = body ? readSmall(body, this.location) : Promise.resolve(undefined);
    // A failure to read it is for `record` to report.
    await this.recordBytes.catch(() => undefined);
    return body !== undefined;
  }

  /** `release.json` as it was when first read. */
  async storedRecord(): Promise<Buffer | undefined> {
    if (!this.recordBytes) await this.hasRecord();
    return this.recordBytes;
  }

  async record(): Promise<ReleaseRecord | undefined> {
    const bytes = await this.storedRecord();
    return bytes && parseReleaseRecord(bytes, `${this.location}/${RECORD_FILE}`);
  }

  /** An ETag is no SHA-256, and whoever replaces an object can set its metadata too. */
  async sha256(name: string): Promise<string> {
    return (await hashStream(await this.open(name))).sha256;
  }
}
