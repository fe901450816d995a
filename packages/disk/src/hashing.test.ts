import { createHash, randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { failureOf } from '@orb/testing/publishing';
import { scratchDirectory, writeFiles } from '@orb/testing/scratch';
import { expect, it } from 'vitest';
import { hashArtifact, hashStream, saveStream } from './hashing';

const MiB = 1024 * 1024;

it.for([0, 1, 4 * MiB, 12 * MiB + 1])(
  'saves and hashes %i bytes alike in every way',
  async (size) => {
    const bytes = randomBytes(size);
    const digest = { size, sha256: createHash('sha256').update(bytes).digest('hex') };
    const path = join(scratchDirectory(), 'file');
    expect(await hashStream(Readable.from([bytes]))).toEqual(digest);
    expect(await saveStream(Readable.from([bytes]), path)).toEqual(digest);
    expect(readFileSync(path).equals(bytes)).toBe(true);
    expect(await hashArtifact(path, 'a')).toEqual({
      ...digest,
      name: 'a',
      path,
      executable: false,
    });
  },
);

it('notes that a file is executable', async () => {
  const folder = scratchDirectory();
  writeFiles(folder, { run: '#!/bin/sh\n' });
  expect((await hashArtifact(join(folder, 'run'), 'run')).executable).toBe(true);
});

it.for(['.', 'absent'])('explains that %j is no artifact', async (name) => {
  const failure = await failureOf(hashArtifact(join(scratchDirectory(), name), 'a'));
  expect(failure.code).toBe('artifact-unreadable');
});
