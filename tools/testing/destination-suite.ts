/* eslint-disable @typescript-eslint/no-non-null-assertion -- these are tests */
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Reporter, toFailure } from '@orb/core';
import { saveStream } from '@orb/disk';
import { type Destination, requireSameBytes } from '@orb/publish';
import { expect, it } from 'vitest';
import { requirePrograms } from './programs';
import { SAMPLE_TAG as TAG, failureOf, sampleRelease, storedText } from './publishing';
import { recordingReporter } from './reporter';
import { scratchDirectory } from './scratch';

export interface Place {
  /** Each call is another job, on another machine. */
  open(reporter?: Reporter): Promise<Destination>;
  addForeignRelease(files: Record<string, string>): unknown;
  /** Changes a file of the only attempt, or with `null` removes it. */
  changePrepared(name: string, text: string | null): Promise<void>;
  /** Set where files without `release.json` are no release. */
  readonly needsRecord?: boolean;
}

export const SCOPED = '@acme/web/v0.0.1-try-it.0';
export const COMPONENTS = ['orb-ui', '@acme/web'];

/** What every destination promises. `makePlace` gives an empty one. */
export function destinationSuite(makePlace: () => Promise<Place>): void {
  async function twoJobs(): Promise<{ place: Place; one: Destination; two: Destination }> {
    const place = await makePlace();
    return { place, one: await place.open(), two: await place.open() };
  }

  it('holds nothing at first, and passes the access check', async () => {
    const { one } = await twoJobs();
    await one.checkAccess(COMPONENTS);
    expect(await one.published(TAG)).toBeUndefined();
    expect([await one.prepared(COMPONENTS), await one.publishedTags(COMPONENTS)]).toEqual([[], []]);
  });

  it('shows a release only once it is published', async () => {
    const { one, two } = await twoJobs();
    const content = await sampleRelease();
    const attempt = await one.prepare(content);
    expect(await two.published(TAG)).toBeUndefined();
    expect(await one.publishedTags(COMPONENTS)).toEqual([]);
    await attempt.publish();
    const release = await two.published(TAG);
    expect(await release!.names()).toEqual([
      'SHA256SUMS',
      'orb-ui',
      'orb-ui.sha256',
      'release.json',
    ]);
    expect(await release!.record()).toEqual(content.record);
    expect(await one.publishedTags(COMPONENTS)).toEqual([TAG]);
    expect(await two.prepared(COMPONENTS)).toEqual([]);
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
    const [found] = await two.prepared(COMPONENTS);
    expect(found).toMatchObject({ tag: SCOPED, createdAt });
    expect(await found!.record()).toEqual(content.record);
    expect(await storedText(found, 'web')).toBe('site');
    expect(await storedText(await found!.publish(), 'web')).toBe('site');
    expect(await two.publishedTags(COMPONENTS)).toEqual([SCOPED]);
  });

  it('publishes the signature of the checksums, and accepts a second signature as the same', async () => {
    const { one, two } = await twoJobs();
    const content = await sampleRelease();
    const name = 'SHA256SUMS.asc';
    await one.prepare({ ...content, signature: { name, text: 'first' } });
    await (await two.prepared(COMPONENTS))[0]!.publish();
    const again = await two.prepare({ ...content, signature: { name, text: 'second' } });
    const release = await again.publish();
    expect(await storedText(release, name)).toBe('first');
    expect(await release.record()).toEqual(content.record);
  });

  it('accepts the same bytes again', async () => {
    const { one, two } = await twoJobs();
    const first = await (await one.prepare(await sampleRelease())).publish();
    const second = await (await two.prepare(await sampleRelease())).publish();
    expect(second.location).toBe(first.location);
    expect(await two.prepared(COMPONENTS)).toEqual([]);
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
    expect(await two.prepared(COMPONENTS)).toEqual([]);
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
    const outcomes = results.map((one) =>
      one.status === 'rejected' ? toFailure(one.reason).code : 'won',
    );
    expect([...outcomes].sort()).toEqual(['bytes-differ', 'bytes-differ', 'bytes-differ', 'won']);
    expect(await storedText(await one.published(TAG), 'bin')).toBe(builds[outcomes.indexOf('won')]);
    expect(await one.prepared(COMPONENTS)).toEqual([]);
  });

  it('lets several jobs publish one attempt, at once or late', async () => {
    const { place, one, two } = await twoJobs();
    const mine = await one.prepare(await sampleRelease());
    const [[theirs], [late]] = [
      await two.prepared(COMPONENTS),
      await (await place.open()).prepared(COMPONENTS),
    ];
    const releases = await Promise.all([mine.publish(), theirs!.publish()]);
    for (const release of [...releases, await late!.publish()]) {
      expect(await storedText(release, 'orb-ui')).toBe('binary');
    }
  });

  it('never discards what another job has published', async () => {
    const { one, two } = await twoJobs();
    const mine = await one.prepare(await sampleRelease());
    await (await two.prepared(COMPONENTS))[0]!.publish();
    await mine.discard();
    expect(await storedText(await one.published(TAG), 'orb-ui')).toBe('binary');
  });

  it('discards repeatedly, and never publishes a discarded attempt', async () => {
    const { one, two } = await twoJobs();
    const mine = await one.prepare(await sampleRelease());
    const [theirs] = await two.prepared(COMPONENTS);
    await Promise.all([theirs!.discard(), theirs!.discard()]);
    expect(await mine.record()).toBeUndefined();
    expect((await failureOf(mine.publish())).code).toBe('attempt-gone');
    expect([await one.prepared(COMPONENTS), await one.published(TAG)]).toEqual([[], undefined]);
  });

  it.for(['release.json', 'orb-ui.sha256'])('will not publish without %s', async (name) => {
    const { place, one, two } = await twoJobs();
    await one.prepare(await sampleRelease());
    await place.changePrepared(name, null);
    const [attempt] = await two.prepared(COMPONENTS);
    expect(await attempt!.record()).toBeUndefined();
    expect((await failureOf(attempt!.publish())).code).toBe('attempt-incomplete');
  });

  it('will not publish an abandoned attempt whose bytes were changed', async () => {
    const { place, one, two } = await twoJobs();
    await one.prepare(await sampleRelease());
    await place.changePrepared('orb-ui', 'BINARY');
    expect((await failureOf((await two.prepared(COMPONENTS))[0]!.publish())).code).toBe(
      'attempt-damaged',
    );
    expect(await two.published(TAG)).toBeUndefined();
  });

  it.for(['BINARY', 'bin', 'binary and more', ''])(
    'withdraws the attempt when a file became %j after hashing',
    async (text) => {
      const { one } = await twoJobs();
      const content = await sampleRelease();
      writeFileSync(content.artifacts[0]!.path, text);
      expect((await failureOf(one.prepare(content))).code).toBe('artifact-changed');
      expect(await one.prepared(COMPONENTS)).toEqual([]);
    },
  );

  it("finds another tool's release and compares its bytes", async () => {
    const { place, one } = await twoJobs();
    await place.addForeignRelease({ 'orb-ui': 'binary', 'orb-ui.sig': 'signed' });
    const found = await one.published(TAG);
    if (place.needsRecord) expect(found).toBeUndefined();
    else expect(await found!.record()).toBeUndefined();
    await (await one.prepare(await sampleRelease())).publish();
    const release = found ?? (await one.published(TAG))!;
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
}
