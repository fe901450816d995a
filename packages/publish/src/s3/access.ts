import { RECORD_FILE, ReleaseError } from '@orb/core';
import { sideBySide } from '../network/side-by-side';
import type { Bucket } from './bucket';
import type { Layout } from './layout';
import { ObjectFiles } from './object-files';
import { abortUpload, tryRightToWrite, unfinishedUploads } from './parts';

/** Every job takes the same key, so killed ones leave no pile behind. */
async function checkAttemptRights(bucket: Bucket, trial: ObjectFiles): Promise<void> {
  const key = trial.folder + RECORD_FILE;
  await trial.names();
  await unfinishedUploads(bucket, trial.folder);
  await abortUpload(bucket, { Key: key, UploadId: 'none' });
  await bucket.create(key, Buffer.from('{}'));
  await trial.hasRecord().finally(() => bucket.remove(key));
}

/** Nothing may be deleted among the releases, so this names an upload that was never begun. */
async function checkReleaseRights(bucket: Bucket, trial: ObjectFiles): Promise<void> {
  const upload = { Key: `${trial.folder}check`, UploadId: 'none' };
  await trial.names();
  await trial.hasRecord();
  await tryRightToWrite(bucket, upload);
  await abortUpload(bucket, upload);
}

/** Uses each right once wherever a release needs it, since a policy may differ by folder. */
export async function checkRights(layout: Layout, components: readonly string[]): Promise<void> {
  const { bucket } = layout;
  await bucket.connection.requireCredentials();
  const deniedIn = (folder: string) => (error: unknown) => {
    if (!(error instanceof ReleaseError) || error.code !== 's3-denied') throw error;
    throw new ReleaseError(error.code, `${error.message} It was tried in ${folder}.`, error.remedy);
  };
  const trial = new ObjectFiles(bucket, `${layout.pending}check/`);
  await checkAttemptRights(bucket, trial).catch(deniedIn(layout.pending));
  await sideBySide(components, async (component) => {
    const release = layout.releaseFiles(`${component}/v0.0.0`);
    await checkReleaseRights(bucket, release).catch(deniedIn(`${layout.root}${component}/`));
  });
}
