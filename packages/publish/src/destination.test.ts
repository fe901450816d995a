import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { type Place, SCOPED, destinationSuite } from '@orb/testing/destination-suite';
import { gitHubForTest } from '@orb/testing/github';
import { SAMPLE_TAG as TAG, openDestination, openStandIn } from '@orb/testing/publishing';
import { recordingReporter } from '@orb/testing/reporter';
import { scratchDirectory, writeFiles } from '@orb/testing/scratch';
import { describe } from 'vitest';

async function directory(): Promise<Place> {
  const path = join(scratchDirectory(), 'releases');
  return {
    open: (reporter = recordingReporter()) =>
      openDestination({ type: 'directory', path }, { env: {}, reporter }),
    addForeignRelease: (files) => writeFiles(join(path, TAG), files),
    async changePrepared(name, text) {
      const [attempt] = await readdir(join(path, '.pending'));
      writeFiles(join(path, '.pending', attempt!), { [name]: text });
    },
  };
}

const github = (digests: boolean) => async (): Promise<Place> => {
  const host = await gitHubForTest({ validate: true, immutableReleases: true, digests });
  host.tags.add(TAG).add(SCOPED);
  return {
    open: async (reporter = recordingReporter()) =>
      (await openStandIn(host, { reporter })).destination,
    addForeignRelease: (files) => host.addRelease(TAG, files),
    changePrepared: async (name, text) =>
      text === null ? host.deleteAsset(TAG, name) : host.replaceAsset(TAG, name, text),
  };
};

describe.each([
  ['a directory', directory],
  ['GitHub', github(true)],
  ['GitHub without digests', github(false)],
])('%s', (_, makePlace) => destinationSuite(makePlace));
