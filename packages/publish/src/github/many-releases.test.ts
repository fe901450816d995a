import { type StandInOptions, gitHubForTest, hourlyRateLimit } from '@orb/testing/github';
import { SAMPLE_TAG as TAG, failureOf, openStandIn, sampleRelease } from '@orb/testing/publishing';
import { describe, expect, it } from 'vitest';

const old = (n: number) => `old/v0.0.${n}`;

async function setUp(options?: StandInOptions) {
  const github = await gitHubForTest(options);
  const open = async () => (await openStandIn(github)).destination;
  const addReleases = (count: number) => {
    for (let n = 0; n < count; n++) github.addRelease(old(n));
  };
  return { github, open, addReleases };
}

describe('a list that is cut short', () => {
  it('is read as far as it goes, and the rest is looked up by name', async () => {
    const { github, open, addReleases } = await setUp({ listingCap: 200 });
    addReleases(350);
    github.addRelease(TAG, {}, { draft: true });
    const destination = await open();
    expect(await destination.publishedTags()).toHaveLength(199);
    const tags = Array.from({ length: 350 }, (_, n) => old(n));
    expect(await destination.knownAmong!([...tags, TAG, 'a"b/v1.0.0'])).toEqual(tags);
    expect(github.count('graphql')).toBe(2);
  });

  it.for([
    { status: 502 },
    { status: 200, json: { data: { repository: { t0: null } }, errors: [{ type: 'TIMEOUT' }] } },
  ])('still yields a draft when the lookup answers %j', async (effect) => {
    const { github, open, addReleases } = await setUp({ draftsFirst: false });
    await (await open()).prepare(await sampleRelease());
    addReleases(150);
    github.faults.add({ on: 'graphql', effect, times: Infinity });
    const destination = await open();
    expect(await destination.prepared()).toEqual([]);
    const found = [];
    for await (const { tag } of destination.search!(TAG)) found.push(tag);
    expect(found).toEqual([TAG]);
  });

  it("yields our draft from behind a page of other people's", async () => {
    const { github, open } = await setUp();
    await (await open()).prepare(await sampleRelease());
    for (let n = 0; n < 120; n++) github.addRelease(TAG, {}, { draft: true });
    const destination = await open();
    expect(await destination.prepared()).toMatchObject([{ tag: TAG }]);
    const first = await destination.search!(TAG)[Symbol.asyncIterator]().next();
    expect(first.value).toMatchObject({ tag: TAG });
  });
});

describe('the hourly limits', () => {
  it('stop a run before the release that would pass the one on writes', async () => {
    const { github, open } = await setUp({ writesAnHour: 500 });
    const destination = await open();
    const files = Object.fromEntries(Array.from({ length: 40 }, (_, n) => [`f${n}`, `${n}`]));
    const failure = await failureOf(async () => {
      for (let n = 0; n < 10; n++) {
        const content = await sampleRelease(files, old(n));
        await destination.checkQuota!(content);
        github.tags.add(old(n));
        await (await destination.prepare(content)).publish();
      }
    });
    expect([failure.code, github.limits.refused, github.drafts()]).toEqual(['github-quota', 0, []]);
    expect([github.releases.length, failure.remedy]).toEqual([
      5,
      expect.stringContaining('60 min'),
    ]);
  });

  it.for([
    { minutesAgo: 20, outcome: 'again in 40 min' },
    { minutesAgo: 57, outcome: 'waited 3 min' },
    { minutesAgo: 61, outcome: 'waited 0 min' },
  ])('count what earlier runs wrote $minutesAgo minutes ago', async ({ minutesAgo, outcome }) => {
    const { github } = await setUp();
    const publishedAt = new Date(Date.now() - minutesAgo * 60_000);
    const files = { bin: 'x', 'bin.sha256': 'x', SHA256SUMS: 'x', 'release.json': 'x' };
    for (let n = 0; n < 80; n++) github.addRelease(old(n), files, { publishedAt });
    const { destination, pauses } = await openStandIn(github);
    await destination.prepared();
    const seen = await destination.checkQuota!(await sampleRelease()).then(
      () => `waited ${Math.ceil((pauses[0] ?? 0) / 60_000)} min`,
      (error) => error.remedy,
    );
    expect(seen).toContain(outcome);
  });

  it('let a release through that is too large ever to fit', async () => {
    const { open } = await setUp({ requestsAnHour: 1000 });
    const destination = await open();
    await destination.checkAccess();
    const files = Object.fromEntries(Array.from({ length: 400 }, (_, n) => [`f${n}`, `${n}`]));
    await expect(destination.checkQuota!(await sampleRelease(files))).resolves.toBeUndefined();
  });

  it('start nothing more once GitHub has refused for long', async () => {
    const { github, open } = await setUp();
    const [destination, content] = [await open(), await sampleRelease()];
    github.faults.add({ effect: hourlyRateLimit(1790) });
    expect((await failureOf(destination.prepare(content))).code).toBe('github-rate-limit');
    expect((await failureOf(destination.checkQuota!(content))).code).toBe('github-quota');
  });
});
