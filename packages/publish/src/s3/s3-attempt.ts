import { randomBytes } from 'node:crypto';
import {
  type Checksum,
  type Progress,
  RECORD_FILE,
  ReleaseError,
  type ReleaseRecord,
  type Reporter,
  SIGNATURE_FILES,
  checksumDifferences,
  hasCode,
} from '@orb/core';
import { attemptGone } from '../attempt-errors';
import type { PublishedRelease } from '../destination';
import { sideBySide } from '../network/side-by-side';
import { type ReleaseFile, checksumFiles, readSmall } from '../release-files';
import { type Intent, ServerAttempt } from '../server-attempt';
import type { Bucket } from './bucket';
import { refusedWith } from './failures';
import { type Layout, parseAttemptKey } from './layout';
import { ObjectFiles } from './object-files';
import { abortUpload, copyFile, unfinishedUploads, uploadFile } from './parts';

/** A folder within the attempt, where no file of a release can be. */
const INTENTS = 'intents/';

async function requireSame(release: ObjectFiles, file: Checksum): Promise<void> {
  const stored = { name: file.name, sha256: await release.sha256(file.name) };
  const [difference] = checksumDifferences([file], [stored]);
  if (difference === undefined) return;
  throw new ReleaseError(
    'destination-unusable',
    `${release.location} is no release, but another file is in the way there.\n  ${difference}`,
    'Files are never replaced. Move it away or choose another prefix, then run the command again.',
  );
}

/** One attempt. Publishing copies its objects within the server, and writes `release.json` last. */
export class S3Attempt extends ServerAttempt<ObjectFiles> {
  private readonly bucket: Bucket;
  private readonly folder: string;

  constructor(
    private readonly layout: Layout,
    tag: string,
    id: string,
    reporter: Reporter,
  ) {
    super(tag, id, reporter);
    this.bucket = layout.bucket;
    this.folder = `${layout.pending}${tag}/${id}/`;
  }

  /** The record goes first, so that what a killed job leaves of the attempt is not whole. */
  async discard(): Promise<void> {
    const { bucket, folder } = this;
    await bucket.remove(folder + RECORD_FILE);
    for (const upload of await unfinishedUploads(bucket, folder)) await abortUpload(bucket, upload);
    await sideBySide(await bucket.list(folder), (name) => bucket.remove(folder + name));
  }

  protected files(): Promise<ObjectFiles> {
    return Promise.resolve(new ObjectFiles(this.bucket, this.folder));
  }

  protected published(): Promise<PublishedRelease | undefined> {
    return this.layout.published(this.tag);
  }

  protected async store(files: readonly ReleaseFile[], progress: Progress): Promise<void> {
    const gone = attemptGone(this.tag, this.bucket.locationOf(this.folder));
    const upload = (file: ReleaseFile): Promise<void> =>
      uploadFile(this.bucket, this.folder + file.name, file, progress).catch((error: unknown) => {
        throw refusedWith(error, 'NoSuchUpload') ? gone : error;
      });
    const others = files.filter(({ name }) => name !== RECORD_FILE);
    // Found now, a file in the way stops the release before its tag is pushed.
    await this.survey(others.filter(({ name }) => !SIGNATURE_FILES.includes(name)));
    // Each artifact has several parts under way, so they take turns to keep memory flat.
    for (const file of others) if ('path' in file) await upload(file);
    await sideBySide(
      others.filter((file) => 'bytes' in file),
      upload,
    );
    const names = await this.names();
    if (!others.every(({ name }) => names.includes(name))) throw gone;
    for (const file of files) if (file.name === RECORD_FILE) await upload(file);
  }

  protected async reveal(files: ObjectFiles, record: ReleaseRecord): Promise<boolean> {
    const { bucket } = this;
    const release = this.layout.releaseFiles(this.tag);
    const wanted = [...record.files, ...checksumFiles(record.files)];
    const [there, recordBytes] = [await this.survey(wanted), await files.storedRecord()];
    if (there.includes(RECORD_FILE) || !recordBytes) return false;
    const isLacking = (name: string): boolean => !there.includes(name);
    try {
      await sideBySide(
        wanted.filter(({ name }) => isLacking(name)),
        async (file) => {
          const key = release.folder + file.name;
          const placed = await ('bytes' in file
            ? bucket.create(key, file.bytes)
            : copyFile(bucket, files.folder + file.name, key, file.size));
          if (!placed) await requireSame(release, file);
        },
      );
      // Two signatures of the same checksums may differ, and either will do.
      for (const name of (await files.names()).filter(isLacking)) {
        if (!SIGNATURE_FILES.includes(name)) continue;
        await bucket.create(release.folder + name, await readSmall(await files.open(name), name));
      }
    } catch (error) {
      if (refusedWith(error, 404) || hasCode(error, 'file-missing')) return false;
      throw error;
    }
    return bucket.create(release.folder + RECORD_FILE, recordBytes);
  }

  protected async announce(_files: ObjectFiles, contents: string): Promise<() => Promise<void>> {
    const key = `${this.folder}${INTENTS}${contents}/${randomBytes(6).toString('hex')}`;
    await this.bucket.create(key, Buffer.alloc(0));
    return () => this.bucket.remove(key);
  }

  protected async intents(): Promise<Intent<ObjectFiles>[]> {
    const { layout, tag, reporter } = this;
    return (await this.bucket.list(`${layout.pending}${tag}/`))
      .flatMap((key) => parseAttemptKey(`${tag}/${key}`))
      .filter(({ name }) => name.startsWith(INTENTS))
      .map(({ id, name }) => ({
        contents: name.split('/')[1] ?? '',
        attempt: new S3Attempt(layout, tag, id, reporter),
      }));
  }

  /** The names in the release's folder. Until it is a release, those of `files` must hold their bytes. */
  private async survey(files: readonly Checksum[]): Promise<string[]> {
    const release = this.layout.releaseFiles(this.tag);
    const names = await release.names();
    if (names.includes(RECORD_FILE)) return names;
    for (const file of files) if (names.includes(file.name)) await requireSame(release, file);
    return names;
  }
}
