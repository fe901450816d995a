import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import type { Reporter } from '@orb/core';
import { saveStream } from '@orb/disk';
import { gitHubForTest } from '@orb/testing/github';
import { requirePrograms } from '@orb/testing/programs';
import {
  SAMPLE_TAG as TAG,
  failureOf,
  openDestination,
  openStandIn,
  sampleRelease,
  storedText,
} from '@orb/testing/publishing';
import { recordingReporter } from '@orb/testing/reporter';
import { scratchDirectory, writeFiles } from '@orb/testing/scratch';
import { describe, expect, it } from 'vitest';
import { type Destination, requireSameBytes } from './index';

interface Place {
  /** Each call is another job, on another machine. */
  open(reporter?: Reporter): Promise<Destination>;
  addForeignRelease(files: Record<string, string>): void;
  /** Changes a file of the only attempt, or with `null` removes it. */
  changePrepared(name: string, text: string | null): Promise<void>;
}

const SCOPED = '@acme/web/v0.0.1-try-it.0';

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
])('%s', (_, makePlace) => {
  async function twoJobs() {
    const place = await makePlace();
    return { place, one: await place.open(), two: await place.open() };
  }

  it('holds nothing at first, and passes the access check', async () => {
    const { one } = await twoJobs();
    await one.checkAccess();
    expect(await one.published(TAG)).toBeUndefined();
    expect([await one.prepared(), await one.publishedTags()]).toEqual([[], []]);
  });

  it('shows a release only once it is published', async () => {
    const { one, two } = await twoJobs();
    const content = await sampleRelease();
    const attempt = await one.prepare(content);
    expect(await two.published(TAG)).toBeUndefined();
    expect(await one.publishedTags()).toEqual([]);
    await attempt.publish();
    const release = await two.published(TAG);
    expect(await release!.names()).toEqual([
      'SHA256SUMS',
      'orb-ui',
      'orb-ui.sha256',
      'release.json',
    ]);
    expect(await release!.record()).toEqual(content.record);
    expect(await one.publishedTags()).toEqual([TAG]);
    expect(await two.prepared()).toEqual([]);
  });

  it('writes checksum files that sha256sum accepts', async (context) => {
    requirePrograms(context, 'sha256sum');
    const { one } = await twoJobs();
    const content = await sampleRelease({ 'a_1.0+KK.deb': Buffer.alloc(9_000_001, 'xyz'), b: 'b' });
    const release = await (await one.prepare(content)).publish();
    const cwd = scratchDirectory();
    for (const name of await release.names()) {
      await saveStream(await release.open(name), join(cwd, name));
    }
    const args = ['-c', 'SHA256SUMS', 'b.sha256'];
    const output = execFileSync('sha256sum', args, { cwd, env: { PATH: process.env.PATH } });
    expect(output.toString()).toBe('a_1.0+KK.deb: OK\nb: OK\nb: OK\n');
  });

  it("lets another job finish an attempt, a scoped component's too", async () => {
    const { one, two } = await twoJobs();
    const content = await sampleRelease({ web: 'site' }, SCOPED);
    const { createdAt } = await one.prepare(content);
    const [found] = await two.prepared();
    expect(found).toMatchObject({ tag: SCOPED, createdAt });
    expect(await found!.record()).toEqual(content.record);
    expect(await storedText(found, 'web')).toBe('site');
    expect(await storedText(await found!.publish(), 'web')).toBe('site');
    expect(await two.publishedTags()).toEqual([SCOPED]);
  });

  it('accepts the same bytes again', async () => {
    const { one, two } = await twoJobs();
    const first = await (await one.prepare(await sampleRelease())).publish();
    const second = await (await two.prepare(await sampleRelease())).publish();
    expect(second.location).toBe(first.location);
    expect(await two.prepared()).toEqual([]);
  });

  it('refuses other bytes with both digests, and withdraws them', async () => {
    const { one, two } = await twoJobs();
    const [old, other] = [await sampleRelease(), await sampleRelease({ 'orb-ui': 'other' })];
    await (await one.prepare(old)).publish();
    const failure = await failureOf((await two.prepare(other)).publish());
    expect(failure.code).toBe('bytes-differ');
    for (const { artifacts } of [old, other])
      expect(failure.message).toContain(artifacts[0]!.sha256);
    expect(await storedText(await two.published(TAG), 'orb-ui')).toBe('binary');
    expect(await two.prepared()).toEqual([]);
  });

  it('refuses a subset of the published files', async () => {
    const { one } = await twoJobs();
    await (await one.prepare(await sampleRelease({ a: 'a', b: 'b' }))).publish();
    const attempt = await one.prepare(await sampleRelease({ a: 'a' }));
    expect((await failureOf(attempt.publish())).code).toBe('bytes-differ');
  });

  it('lets exactly one of several racing attempts win', async () => {
    const { place, one } = await twoJobs();
    const builds = ['a', 'b', 'c', 'd'];
    const attempts = await Promise.all(
      builds.map(async (text) => (await place.open()).prepare(await sampleRelease({ bin: text }))),
    );
    const results = await Promise.allSettled(attempts.map((attempt) => attempt.publish()));
    const outcomes = results.map((one) => (one.status === 'rejected' ? one.reason.code : 'won'));
    expect([...outcomes].sort()).toEqual(['bytes-differ', 'bytes-differ', 'bytes-differ', 'won']);
    expect(await storedText(await one.published(TAG), 'bin')).toBe(builds[outcomes.indexOf('won')]);
    expect(await one.prepared()).toEqual([]);
  });

  it('lets several jobs publish one attempt, at once or late', async () => {
    const { place, one, two } = await twoJobs();
    const mine = await one.prepare(await sampleRelease());
    const [[theirs], [late]] = [await two.prepared(), await (await place.open()).prepared()];
    const releases = await Promise.all([mine.publish(), theirs!.publish()]);
    for (const release of [...releases, await late!.publish()]) {
      expect(await storedText(release, 'orb-ui')).toBe('binary');
    }
  });

  it('never discards what another job has published', async () => {
    const { one, two } = await twoJobs();
    const mine = await one.prepare(await sampleRelease());
    await (await two.prepared())[0]!.publish();
    await mine.discard();
    expect(await storedText(await one.published(TAG), 'orb-ui')).toBe('binary');
  });

  it('discards repeatedly, and never publishes a discarded attempt', async () => {
    const { one, two } = await twoJobs();
    const mine = await one.prepare(await sampleRelease());
    const [theirs] = await two.prepared();
    await Promise.all([theirs!.discard(), theirs!.discard()]);
    expect(await mine.record()).toBeUndefined();
    expect((await failureOf(mine.publish())).code).toBe('attempt-gone');
    expect([await one.prepared(), await one.published(TAG)]).toEqual([[], undefined]);
  });

  it.for(['release.json', 'orb-ui.sha256'])('will not publish without %s', async (name) => {
    const { place, one, two } = await twoJobs();
    await one.prepare(await sampleRelease());
    await place.changePrepared(name, null);
    const [attempt] = await two.prepared();
    expect(await attempt!.record()).toBeUndefined();
    expect((await failureOf(attempt!.publish())).code).toBe('attempt-incomplete');
  });

  it('will not publish an abandoned attempt whose bytes were changed', async () => {
    const { place, one, two } = await twoJobs();
    await one.prepare(await sampleRelease());
    await place.changePrepared('orb-ui', 'BINARY');
    expect((await failureOf((await two.prepared())[0]!.publish())).code).toBe('attempt-damaged');
    expect(await two.published(TAG)).toBeUndefined();
  });

  it.for(['BINARY', 'bin', 'binary and more', ''])(
    'withdraws the attempt when a file became %j after hashing',
    async (text) => {
      const { one } = await twoJobs();
      const content = await sampleRelease();
      writeFileSync(content.artifacts[0]!.path, text);
      expect((await failureOf(one.prepare(content))).code).toBe('artifact-changed');
      expect(await one.prepared()).toEqual([]);
    },
  );

  it("finds another tool's release and compares its bytes", async () => {
    const { place, one } = await twoJobs();
    place.addForeignRelease({ 'orb-ui': 'binary', 'orb-ui.sig': 'signed' });
    const release = (await one.published(TAG))!;
    expect(await release.record()).toBeUndefined();
    await (await one.prepare(await sampleRelease())).publish();
    const { artifacts } = await sampleRelease({ 'orb-ui': 'other' });
    expect((await failureOf(requireSameBytes(release, artifacts))).code).toBe('bytes-differ');
    expect((await failureOf(release.open('absent'))).code).toBe('file-missing');
  });

  it('reports progress that adds up to its total', async () => {
    const seen = { total: 0, done: 0, finished: 0 };
    const progress = (_label: string, total: number) => {
      seen.total = total;
      return { advance: (bytes: number) => (seen.done += bytes), finish: () => seen.finished++ };
    };
    const destination = await (await makePlace()).open({ ...recordingReporter(), progress });
    await destination.prepare(await sampleRelease({ bin: Buffer.alloc(200_000) }));
    expect(seen.total).toBeGreaterThan(200_000);
    expect(seen).toMatchObject({ done: seen.total, finished: 1 });
  });
});
