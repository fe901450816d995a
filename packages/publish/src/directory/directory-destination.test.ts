import { spawnSync } from 'node:child_process';
import { chmodSync, existsSync, mkdirSync, readdirSync, renameSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Reporter } from '@orb/core';
import { requirePrograms, requireThat } from '@orb/testing/programs';
import {
  SAMPLE_TAG as TAG,
  failureOf,
  publishInChild,
  sampleRelease,
} from '@orb/testing/publishing';
import { TestRepo } from '@orb/testing/repo';
import { recordingReporter } from '@orb/testing/reporter';
import { scratchDirectory, writeFiles } from '@orb/testing/scratch';
import { expect, it } from 'vitest';
import { DirectoryDestination } from './directory-destination';

function setUp(base = scratchDirectory(), reporter: Reporter = recordingReporter()) {
  const root = join(base, 'dist', 'releases');
  return { base, root, destination: new DirectoryDestination(root, reporter) };
}

it('lays a release out under its tag, and keeps the executable bit', async () => {
  const { root, destination } = setUp();
  await (await destination.prepare(await sampleRelease({ run: '#!', data: 'x' }))).publish();
  expect(readdirSync(root).sort()).toEqual(['.gitignore', 'orb-ui']);
  const isExecutable = (name: string) => (statSync(join(root, TAG, name)).mode & 0o100) !== 0;
  expect(['run', 'data'].map(isExecutable)).toEqual([true, false]);
});

it('keeps git status clean in a folder that it made', async (context) => {
  requirePrograms(context, 'git');
  const repo = TestRepo.init({ a: 'a' });
  await (await setUp(repo.root).destination.prepare(await sampleRelease())).publish();
  expect(repo.git('status', '--porcelain')).toBe('');
});

it('adds nothing to a folder that was there, and never removes it', async () => {
  const { root, destination } = setUp();
  mkdirSync(root, { recursive: true });
  const attempt = await destination.prepare(await sampleRelease());
  expect(readdirSync(root)).toEqual(['.pending']);
  await attempt.discard();
  expect(readdirSync(root)).toEqual([]);
});

it('leaves nothing after an access check or a discard', async () => {
  const { base, destination } = setUp();
  await destination.checkAccess();
  expect(readdirSync(base)).toEqual([]);
  await (await destination.prepare(await sampleRelease())).discard();
  expect(readdirSync(base)).toEqual([]);
});

it('fails when its folder is discarded while it is filled, and does not recreate it', async () => {
  const base = scratchDirectory();
  const pending = join(base, 'dist', 'releases', '.pending');
  const advance = () => {
    const [name] = readdirSync(pending);
    renameSync(join(pending, name!), join(pending, 'other.discarded'));
  };
  const progress = () => ({ advance, finish: () => undefined });
  const { destination } = setUp(base, { ...recordingReporter(), progress });
  expect((await failureOf(destination.prepare(await sampleRelease()))).code).toBe('attempt-gone');
  expect(readdirSync(base)).toEqual([]);
});

it('passes over what a killed discard left, then clears it away', async () => {
  const { root, destination } = setUp();
  writeFiles(root, { '.pending/abc.discarded/orb-ui': 'half' });
  expect(await destination.prepared()).toEqual([]);
  await (await destination.prepare(await sampleRelease())).publish();
  expect(existsSync(join(root, '.pending'))).toBe(false);
});

it('ends whole or absent when a publish races a discard', async () => {
  for (let round = 0; round < 20; round++) {
    const { destination } = setUp();
    const attempt = await destination.prepare(await sampleRelease());
    const discardLater = async () => {
      for (let step = 0; step < round; step++) await attempt.names();
      await attempt.discard();
    };
    const [outcome] = await Promise.allSettled([attempt.publish(), discardLater()]);
    const count = (await (await destination.published(TAG))?.names())?.length;
    const ending = outcome.status === 'fulfilled' ? 'published' : outcome.reason.code;
    expect(['published 4', 'attempt-gone undefined']).toContain(`${ending} ${count}`);
  }
});

it('reads nothing outside a release', async () => {
  const { destination } = setUp();
  const release = await (await destination.prepare(await sampleRelease())).publish();
  expect((await failureOf(release.open('../../.gitignore'))).code).toBe('unsafe-name');
  expect((await failureOf(destination.published('../v1'))).code).toBe('unsafe-name');
});

it('explains a file that stands in the way, and keeps a whole attempt for later', async () => {
  const blocked = setUp();
  writeFiles(blocked.base, { 'dist/releases': 'a file' });
  expect((await failureOf(blocked.destination.checkAccess())).code).toBe('destination-unusable');

  const { root, destination } = setUp();
  writeFiles(root, { 'orb-ui': 'a file' });
  const attempt = await destination.prepare(await sampleRelease());
  expect((await failureOf(attempt.publish())).code).toBe('destination-unusable');
  expect(await attempt.record()).toBeDefined();
});

/** A mount in a namespace of its own needs no privileges, and ends with the process. */
function onDisk(options: string): string {
  const script = `mount -t tmpfs -o ${options} none "$DISK" && "$@" && ls -A "$DISK"`;
  return `unshare -Urm sh -c '${script}' sh "$@"`;
}

function canMount(): boolean {
  const env = { ...process.env, DISK: scratchDirectory() };
  return spawnSync('sh', ['-c', onDisk('ro'), 'sh', 'true'], { env }).status === 0;
}

async function bigJob(path: string) {
  const content = await sampleRelease({ big: Buffer.alloc(9_000_000) });
  return { address: { type: 'directory', path }, content };
}

it('explains a full disk, and leaves nothing', async () => {
  const { base, root } = setUp();
  // Where mounting is not allowed, a limit on file size stands in for the disk's.
  const shell = canMount() ? onDisk('size=64k') : 'ulimit -f 4096; exec "$@"';
  expect(await publishInChild(await bigJob(root), shell, { DISK: base })).toBe('destination-full');
  expect(readdirSync(base)).toEqual([]);
});

it('explains a read-only destination', async (context) => {
  const { base, root } = setUp();
  const isRoot = process.getuid?.() === 0;
  requireThat(context, !isRoot || canMount(), 'root ignores modes, and cannot mount here');
  chmodSync(base, 0o555);
  const shell = isRoot ? onDisk('ro') : 'exec "$@"';
  const outcome = await publishInChild(await bigJob(root), shell, { DISK: base });
  expect(outcome).toBe('destination-read-only');
});
