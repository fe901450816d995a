import {
  type FileRecord,
  RECORD_FILE,
  type Reporter,
  checkArtifactNames,
  parseTag,
} from '@orb/core';
import type {
  Destination,
  DestinationOptions,
  PreparedRelease,
  PublishedRelease,
  ReleaseContent,
} from '../destination';
import { checkFolderName } from '../release-files';
import { newAttemptId, withRecords } from '../server-attempt';
import { checkRights } from './access';
import { Bucket } from './bucket';
import { Connection } from './connection';
import type { S3Address } from './address';
import { Layout, parseAttemptKey } from './layout';
import { unfinishedUploads } from './parts';
import { S3Attempt } from './s3-attempt';

/** Releases as objects, `<prefix>/<tag>/<file>`, on any server that speaks S3. */
export class S3Destination implements Destination {
  private readonly bucket: Bucket;
  private readonly layout: Layout;
  private readonly reporter: Reporter;

  constructor(address: S3Address, root: string, options: DestinationOptions) {
    this.bucket = new Bucket(address.bucket, new Connection(address, root, options));
    this.layout = new Layout(this.bucket, address.prefix);
    this.reporter = options.reporter;
  }

  checkAccess(components: readonly string[]): Promise<void> {
    return checkRights(this.layout, components);
  }

  checkFiles(files: readonly FileRecord[]): void {
    checkArtifactNames(files.map((file) => file.name));
  }

  async prepare(content: ReleaseContent): Promise<PreparedRelease> {
    const { tag } = content.record;
    this.checkFiles(content.artifacts);
    checkFolderName(tag);
    return new S3Attempt(this.layout, tag, newAttemptId(), this.reporter).fill(content);
  }

  async prepared(components: readonly string[]): Promise<PreparedRelease[]> {
    const { pending } = this.layout;
    const keys = await this.bucket.list(pending);
    // A job that was killed in its first file has left only parts.
    const uploads = await unfinishedUploads(this.bucket, pending);
    const found = [...keys, ...uploads.map(({ Key }) => Key.slice(pending.length))]
      .flatMap(parseAttemptKey)
      .filter(({ tag }) => components.includes(parseTag(tag)?.component ?? ''));
    const attempts = new Map(
      found.map(({ tag, id }) => [tag + id, new S3Attempt(this.layout, tag, id, this.reporter)]),
    );
    return withRecords([...attempts.values()]);
  }

  published(tag: string): Promise<PublishedRelease | undefined> {
    return this.layout.published(tag);
  }

  async publishedTags(): Promise<string[]> {
    return (await this.bucket.list(this.layout.root))
      .filter((key) => key.endsWith(`/${RECORD_FILE}`) && !key.startsWith('.'))
      .map((key) => key.slice(0, key.lastIndexOf('/')))
      .filter((tag) => parseTag(tag))
      .sort();
  }
}
