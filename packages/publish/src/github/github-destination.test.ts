import { type StandInOptions, gitHubForTest } from '@orb/testing/github';
import { requirePrograms } from '@orb/testing/programs';
import {
  SAMPLE_TAG as TAG,
  failureOf,
  openStandIn,
  sampleRelease,
  storedText,
} from '@orb/testing/publishing';
import { TestRepo } from '@orb/testing/repo';
import { describe, expect, it } from 'vitest';

async function setUp(options?: StandInOptions) {
  const github = await gitHubForTest({ validate: true, immutableReleases: true, ...options });
  github.tags.add(TAG);
  return { github, ...(await openStandIn(github)) };
}

describe('publishing', () => {
  it('marks prereleases, never takes over "Latest", and publishes the notes alone', async () => {
    const { github, destination } = await setUp();
    const beta = 'orb-ui/v0.0.5-beta.0+KK';
    github.tags.add(beta);
    for (const tag of [TAG, beta]) {
      await (await destination.prepare(await sampleRelease(undefined, tag))).publish();
    }
    const common = { immutable: true, body: 'Some notes.\n' };
    expect(github.published(TAG)).toMatchObject({ ...common, name: TAG, prerelease: false });
    expect(github.published(beta)).toMatchObject({ ...common, prerelease: true });
    expect(github.latestId).toBeUndefined();
  });

  it('uploads the record last, and encodes slashes and pluses', async () => {
    const { github, destination } = await setUp();
    await (await destination.prepare(await sampleRelease({ 'a+b': 'x' }))).publish();
    const uploads = github.requests.flatMap((request) => request.asset ?? []);
    expect(uploads).toEqual(['a+b', 'a+b.sha256', 'SHA256SUMS', 'release.json']);
    const lookup = github.requests.find(({ operation }) => operation === 'getReleaseByTag');
    expect(lookup!.path).toMatch(/\/tags\/orb-ui%2Fv0\.0\.4%2BKK$/);
  });

  it('shortens long notes at the end of a line', async () => {
    const { github, destination } = await setUp();
    const notes = '- a change 🎉\n'.repeat(20_000);
    await (await destination.prepare({ ...(await sampleRelease()), notes })).publish();
    const body = github.published(TAG)!.body!;
    expect(body.length).toBeGreaterThan(124_000);
    expect(body).toMatch(/- a change 🎉\n\n_These notes were shortened.*\n$/);
  });

  it('leaves a draft alone until its tag has been pushed', async (context) => {
    requirePrograms(context, 'git');
    const repo = TestRepo.init({ a: 'a' });
    const remote = repo.addRemote();
    const { destination } = await openStandIn(await gitHubForTest({ gitDirectory: remote.root }));
    const attempt = await destination.prepare(await sampleRelease());
    expect((await failureOf(attempt.publish())).code).toBe('github-tag-missing');
    expect(remote.tags()).toEqual([]);
    repo.git('tag', '-a', '-m', 'notes', TAG);
    repo.git('push', '-q', 'origin', TAG);
    expect(await storedText(await attempt.publish(), 'orb-ui')).toBe('binary');
  });

  it('withdraws a draft in which GitHub renamed a file', async () => {
    const { github, destination } = await setUp({ renameAsset: (name) => name.replace('-', '.') });
    const failure = await failureOf(destination.prepare(await sampleRelease()));
    expect(failure.code).toBe('github-asset-name');
    expect(failure.message).toContain('"orb.ui"');
    expect(github.releases).toEqual([]);
  });

  it('fails when its draft is discarded during the uploads', async () => {
    const { github, destination } = await setUp();
    github.onRequest = ({ asset }, phase) => {
      if (asset === 'SHA256SUMS' && phase === 'before') github.deleteRelease(TAG);
    };
    expect((await failureOf(destination.prepare(await sampleRelease()))).code).toBe('attempt-gone');
    expect(github.releases).toEqual([]);
  });

  it('spaces its writes when told to', async () => {
    const github = await gitHubForTest();
    const patience = { writeSpacing: 3_600_000 };
    const { destination, pauses } = await openStandIn(github, { patience });
    await destination.prepare(await sampleRelease());
    expect(pauses).toHaveLength(4);
  });
});

describe('listing', () => {
  it('pages past 100 releases, and lists once for repeated questions', async () => {
    const { github, destination } = await setUp();
    await (await openStandIn(github)).destination.prepare(await sampleRelease());
    for (let n = 0; n < 230; n++) github.addRelease(`old/v0.0.${n}`);
    expect((await destination.prepared()).map(({ tag }) => tag)).toEqual([TAG]);
    expect(github.count('listReleases')).toBe(1);
    expect(await destination.publishedTags()).toHaveLength(230);
    expect(await destination.publishedTags()).toHaveLength(230);
    expect(github.count('listReleases')).toBe(1 + 3);
  });

  it('pages past 100 assets', async () => {
    const { github, destination } = await setUp({ validate: false });
    const files = Object.fromEntries(Array.from({ length: 55 }, (_, n) => [`file-${n}`, `${n}`]));
    await destination.prepare(await sampleRelease(files));
    const [attempt] = await (await openStandIn(github)).destination.prepared();
    expect(await (await attempt!.publish()).names()).toHaveLength(112);
  });

  it('knows its own draft before the listing shows it', async () => {
    const { destination } = await setUp({ listingLag: 5 });
    const attempt = await destination.prepare(await sampleRelease());
    expect(await destination.prepared()).toEqual([attempt]);
  });

  it("passes over others' drafts, even one that quotes our mark", async () => {
    const { github, destination } = await setUp();
    const attempt = await destination.prepare(await sampleRelease());
    const quoted = `See ${github.drafts()[0]!.body}`;
    for (const body of [null, quoted]) github.addRelease(TAG, {}, { draft: true, body });
    await attempt.publish();
    expect(await destination.prepared()).toEqual([]);
    expect(github.drafts()).toHaveLength(2);
  });
});

describe('access', () => {
  it.for<[StandInOptions, string]>([
    [{ rights: 'read' }, 'github-forbidden'],
    [{ rights: 'read', appToken: true }, 'github-forbidden'],
    [{ archived: true }, 'github-forbidden'],
  ])('is refused with %j', async ([options, code]) => {
    const { destination } = await setUp(options);
    expect((await failureOf(destination.checkAccess())).code).toBe(code);
  });

  it.for([{}, { GITHUB_TOKEN: 'expired' }, { GITHUB_TOKEN: 'two\nlines' }])(
    'is refused with the variables %j',
    async (env) => {
      const { destination } = await openStandIn(await gitHubForTest(), { env });
      expect((await failureOf(destination.checkAccess())).code).toBe('github-token');
    },
  );

  it("accepts a workflow's token from GH_TOKEN, and stores nothing", async () => {
    const { github } = await setUp({ rights: 'write', appToken: true });
    const env = { GITHUB_TOKEN: '', GH_TOKEN: `${github.token}\n` };
    await (await openStandIn(github, { env })).destination.checkAccess();
    expect(github.releases).toEqual([]);
  });

  it('reads a public repository without a token, and says when one is hidden', async () => {
    const { github } = await setUp();
    github.addRelease(TAG, { bin: 'bytes' });
    const { destination } = await openStandIn(github, { env: {} });
    expect(await storedText(await destination.published(TAG), 'bin')).toBe('bytes');
    github.settings.private = true;
    expect((await failureOf(destination.published(TAG))).code).toBe('github-not-found');
  });
});

describe("GitHub's limits", () => {
  const file = (name: string, size = 1) => ({ name, size, sha256: '0'.repeat(64) });
  const many = (length: number) => Array.from({ length }, (_, n) => file(`f${n}`));

  it.for([
    { what: '2 GiB', files: [file('a', 2 ** 31)], code: 'github-limit' },
    { what: 'an empty file', files: [file('a', 0)], code: 'github-limit' },
    { what: '500 artifacts', files: many(500), code: 'github-limit' },
    { what: 'a tilde', files: [file('a~1.deb')], code: 'github-asset-name' },
    { what: 'a leading dot', files: [file('.a')], code: 'github-asset-name' },
  ])('refuse $what without a request', async ({ files, code }) => {
    const { github, destination } = await setUp();
    expect((await failureOf(() => destination.checkFiles(files))).code).toBe(code);
    expect(github.requests).toEqual([]);
  });

  it('allow what is just under them', async () => {
    const { destination } = await setUp();
    expect(() => destination.checkFiles([...many(498), file('a', 2 ** 31 - 1)])).not.toThrow();
  });
});
