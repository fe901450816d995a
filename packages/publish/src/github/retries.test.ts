import { randomBytes } from 'node:crypto';
import {
  BAD_GATEWAY,
  type Fault,
  type Operation,
  type StandInOptions,
  gitHubForTest,
  hourlyRateLimit,
  invalid,
  secondaryRateLimit,
} from '@orb/testing/github';
import {
  SAMPLE_TAG as TAG,
  failureOf,
  openStandIn,
  sampleRelease,
  storedText,
} from '@orb/testing/publishing';
import { describe, expect, it } from 'vitest';
import type { Patience } from '../destination';
import { defaultPatience } from './retries';

async function setUp(faults: Fault[], options?: StandInOptions, patience?: Partial<Patience>) {
  const github = await gitHubForTest({ immutableReleases: true, ...options });
  github.tags.add(TAG);
  for (const fault of faults) github.faults.add(fault);
  const opened = await openStandIn(github, { patience });
  const release = async (bytes: string | Buffer = 'binary') =>
    (await opened.destination.prepare(await sampleRelease({ 'orb-ui': bytes }))).publish();
  const stored = () =>
    github.releases.map(({ draft, assets }) => ({ draft, files: assets.map(({ name }) => name) }));
  return { github, ...opened, release, stored };
}

const ONE_RELEASE = [
  { draft: false, files: ['orb-ui', 'orb-ui.sha256', 'SHA256SUMS', 'release.json'] },
];
const steps: Operation[] = [
  'createRelease',
  'uploadAsset',
  'getRelease',
  'getReleaseByTag',
  'getRef',
  'updateRelease',
];
const failures: Record<string, Fault> = {
  'a 502': { effect: BAD_GATEWAY },
  'a 502 after it took effect': { effect: BAD_GATEWAY, carriedOut: true },
  'a lost request': { effect: 'drop' },
  'a lost reply': { effect: 'drop', carriedOut: true },
  'half a reply': { effect: 'cut' },
  'a rate limit': { effect: secondaryRateLimit(1) },
};

describe.each(steps)('%s', (on) => {
  it.for(Object.keys(failures))('ends in one whole release after %s', async (name) => {
    const { release, stored, pauses } = await setUp([{ ...failures[name]!, on }]);
    expect(await storedText(await release(), 'orb-ui')).toBe('binary');
    expect(stored()).toEqual(ONE_RELEASE);
    expect(pauses).toEqual([1000]);
  });
});

describe('an upload', () => {
  const on = 'uploadAsset';

  it('that was stored despite a 502 is not sent again', async () => {
    const { github, release } = await setUp([{ on, effect: BAD_GATEWAY, carriedOut: true }]);
    await release();
    expect([github.count(on), github.count('deleteAsset')]).toEqual([4, 0]);
  });

  it.for([
    ['starter', true],
    ['corrupt', true],
    ['corrupt', false],
  ] as const)('left %s is replaced (digests: %s)', async ([effect, digests]) => {
    const { github, release, stored } = await setUp([{ on, effect }], { digests, validate: true });
    await release();
    expect(github.assetBytes(TAG, 'orb-ui')!.toString()).toBe('binary');
    expect(stored()).toEqual(ONE_RELEASE);
  });

  it('that is always damaged fails, and leaves no draft', async () => {
    const { release, stored } = await setUp([{ on, effect: 'corrupt', times: Infinity }]);
    expect((await failureOf(release())).code).toBe('github-upload-damaged');
    expect(stored()).toEqual([]);
  });

  it('refused as a duplicate is looked up', async () => {
    const effect = invalid('ReleaseAsset', 'name', 'already_exists');
    const { release, stored } = await setUp([{ on, effect, carriedOut: true }]);
    await release();
    expect(stored()).toEqual(ONE_RELEASE);
  });

  it("refused for another reason is not repeated, and shows GitHub's words", async () => {
    const effect = invalid('ReleaseAsset', 'size', 'custom', 'far too big');
    const { release, stored, pauses } = await setUp([{ on, effect }]);
    const failure = await failureOf(release());
    expect([failure.code, pauses, stored()]).toEqual(['github-refused', [], []]);
    expect(failure.message).toContain('far too big');
  });

  it('that the server stops reading is given up and repeated', async () => {
    const { github, release } = await setUp([{ on, effect: 'stall' }], {}, { stall: 1000 });
    const bytes = randomBytes(20_000_000);
    await release(bytes);
    expect(github.assetBytes(TAG, 'orb-ui')!.equals(bytes)).toBe(true);
  });
});

describe('a draft', () => {
  const lostReply: Fault = { on: 'createRelease', effect: 'drop', carriedOut: true };

  it.for([1, 2])('made twice, and missing from %i listings, is removed', async (listingLag) => {
    const { github, release, stored } = await setUp([lostReply], { listingLag });
    await release();
    expect(github.count('createRelease')).toBe(2);
    expect(stored()).toEqual(ONE_RELEASE);
  });

  it('made twice and listed only after the release is found by a later run', async () => {
    const { github, destination, release, stored } = await setUp([lostReply], { listingLag: 99 });
    await release();
    github.drafts()[0]!.hiddenForListings = 0;
    const [stray] = await destination.prepared();
    expect(await stray!.record()).toBeUndefined();
    await stray!.discard();
    expect(stored()).toEqual(ONE_RELEASE);
  });

  it('that is published between two tries to delete it stays', async () => {
    const { github, destination, stored } = await setUp([{ on: 'deleteRelease', effect: 'drop' }]);
    const attempt = await destination.prepare(await sampleRelease());
    github.onRequest = ({ operation }) => {
      if (operation === 'deleteRelease') github.releases[0]!.draft = false;
    };
    await attempt.discard();
    expect(stored()).toEqual(ONE_RELEASE);
  });

  it('that loses the tag to a rival at the last moment is compared and withdrawn', async () => {
    const { github, release } = await setUp([]);
    github.onRequest = ({ operation }, phase) => {
      if (operation !== 'updateRelease' || phase !== 'before') return;
      github.addRelease(TAG, { 'orb-ui': 'rival' });
    };
    expect((await failureOf(release())).code).toBe('bytes-differ');
    expect(github.drafts()).toEqual([]);
  });
});

describe('a download', () => {
  it.for(['cut', 'freeze', 'stall', BAD_GATEWAY] as const)('survives fault %#', async (effect) => {
    const { github, destination } = await setUp([{ on: 'download', effect }], {}, { stall: 1000 });
    const text = randomBytes(300_000).toString('hex');
    github.addRelease(TAG, { bin: text });
    expect((await storedText(await destination.published(TAG), 'bin')) === text).toBe(true);
  });

  it('that always breaks off fails', async () => {
    const fault = { on: 'download', effect: 'cut', times: Infinity } as const;
    const { github, destination } = await setUp([fault]);
    github.addRelease(TAG, { bin: 'bytes' });
    const failure = await failureOf(storedText(await destination.published(TAG), 'bin'));
    expect(failure.code).toBe('github-unavailable');
  });
});

describe('patience', () => {
  it('runs out after 30 seconds of pauses when everything answers 502', async () => {
    const { release, pauses } = await setUp([{ effect: BAD_GATEWAY, times: Infinity }]);
    const failure = await failureOf(release());
    expect(failure.code).toBe('github-unavailable');
    expect(failure.message).not.toContain('<html>');
    expect(pauses.reduce((sum, pause) => sum + pause)).toBeLessThanOrEqual(31_000);
  });

  it.for([
    { limit: 'Retry-After', effect: secondaryRateLimit(7, 429), waits: [7000, 7000] },
    { limit: 'the hourly reset', effect: hourlyRateLimit(20), waits: [21_000, 21_000] },
    { limit: 'no stated time', effect: secondaryRateLimit(), waits: [60_000, 120_000] },
  ])('waits by $limit', async ({ effect, waits }) => {
    const { destination, pauses } = await setUp([{ effect, times: 2 }]);
    await destination.publishedTags();
    expect(pauses).toEqual(waits);
  });

  it('fails at once on a limit that lifts much later, and says when', async () => {
    const { destination, pauses } = await setUp([{ effect: hourlyRateLimit(1790) }]);
    const failure = await failureOf(destination.publishedTags());
    expect([failure.code, pauses]).toEqual(['github-rate-limit', []]);
    expect(failure.remedy).toContain('in 30 min');
  });

  it('spaces writes for every host but this machine', () => {
    const spacing = (url: string) => defaultPatience(url).writeSpacing;
    expect(['https://git.example', 'http://127.0.0.1:9'].map(spacing)).toEqual([1000, 0]);
  });
});
