import { execFileSync } from 'node:child_process';
import { NO_FACTS, formatDocument, formatTagMessage, requireTag } from '@orb/core';
import { describe, expect, test } from 'vitest';
import { killAt } from '../testing/checkpoints';
import { sha256 } from '../testing/published';
import { ReleaseSite } from '../testing/release-site';

const PAST = 20_000;
const TAG = 'solo/v0.0.1+KK';
const names = (length) => Array.from({ length }, (_, n) => `c${String(n).padStart(2, '0')}`);
const old = (n) => `old/v0.0.${n}`;

/** Pushes everything so far beyond the end of GitHub's list. */
function bury({ github }) {
  for (let n = 0; n < PAST; n++) github.addRelease(old(n));
}

/** Tags of ours, oldest first, each with its release. */
function releaseInBulk({ repo, github }, tags) {
  const commit = repo.git('rev-parse', 'HEAD');
  const files = [{ name: 'bin', size: 1, sha256: sha256('x') }];
  const details = {
    build: NO_FACTS,
    notes: '',
    previousTag: null,
    destinations: ['github'],
    files,
  };
  const stream = tags.map((tag, n) => {
    const { component, orbRelease } = requireTag(tag);
    const version = /v([\d.]+)/.exec(tag)[1];
    const record = { formatVersion: 1, component, version, tag, commit, orbRelease };
    const text = formatDocument({ ...record, previousTag: null, files });
    github.addRelease(tag, { bin: 'x', 'release.json': text });
    const message = formatTagMessage(tag, details);
    return `tag ${tag}\nfrom ${commit}\ntagger S <s@example.invalid> ${n + 1} +0000\ndata ${message.length}\n${message}\n`;
  });
  const options = { cwd: repo.remote.root, input: stream.join('') };
  execFileSync('git', ['fast-import', '--quiet'], options);
  repo.remote.git('pack-refs', '--all');
}

/** What some work gives, and how many requests it took. */
async function counted({ github }, work) {
  github.requests.length = 0;
  return [await work(), github.requests.length];
}

describe('with 20,000 releases', () => {
  test('26 unchanged components take 2 requests, and a release of one file 15', async (context) => {
    const components = names(26);
    const site = await ReleaseSite.create(context, 'github', components);
    releaseInBulk(
      site,
      components.map((name) => `${name}/v0.0.1+KK`),
    );
    bury(site);
    const release = () => site.release('--affected');
    expect(await counted(site, release)).toEqual([[], 2]);
    site.repo.change('c07');
    expect(await counted(site, release)).toEqual([['released c07/v0.0.2+KK'], 15]);
    site.expectWhole('c07/v0.0.2+KK');

    site.github.deleteRelease('c20/v0.0.1+KK');
    const { failed } = (await site.orb('release --affected --json')).json();
    expect(failed).toMatchObject([{ component: 'c20', code: 'files-lost' }]);
  });

  test.for([
    { draftsFirst: true, command: 'release solo' },
    { draftsFirst: false, command: 'release solo' },
    { draftsFirst: false, command: `publish --tag=${TAG}` },
  ])(
    "`$command` finishes a killed job's draft from another clone (drafts first: $draftsFirst)",
    async ({ draftsFirst, command }, context) => {
      const site = await ReleaseSite.create(context, 'github');
      const { github } = site;
      await killAt('before-push', (env) => site.orb('release solo', env));
      await killAt('after-push', (env) => site.orb('release solo', env, site.repo.freshClone()));
      // The draft with other bytes becomes the newer, and so the one that a lookup names.
      github.releases.reverse();
      expect(github.drafts()).toHaveLength(2);
      github.settings.draftsFirst = draftsFirst;
      bury(site);
      const clone = site.repo.freshClone();
      const [result, requests] = await counted(site, () => site.orb(command, {}, clone));
      expect(result.status, result.output).toBe(0);
      expect(result.output).not.toContain('Building');
      site.expectWhole(TAG);
      expect(github.drafts()).toEqual([]);
      expect(requests).toBeLessThan(60);
    },
  );

  test('an audit stays under 1,000 requests, finds what is lost and says what it left', async (context) => {
    const site = await ReleaseSite.create(context, 'github');
    const { github } = site;
    const tags = Array.from({ length: PAST }, (_, n) => old(n));
    releaseInBulk(site, tags);
    const clone = site.repo.freshClone();
    github.deleteRelease(old(7));
    github.replaceAsset(old(PAST - 3), 'bin', 'y');
    github.addRelease('untagged/v1.0.0');
    const [result, requests] = await counted(site, () => site.orb('audit --json', {}, clone));
    const { findings, left } = result.json();
    expect(findings.map(({ kind, tag }) => `${kind} ${tag}`)).toEqual([
      'tag-deleted untagged/v1.0.0',
      `verify-failed ${old(PAST - 3)}`,
      `unpublished ${old(7)}`,
    ]);
    expect(left[0].releases).toBeGreaterThan(19_700);
    expect(result.stderr).toContain('left for a later run');
    expect(requests).toBeLessThan(850);
  });
});

test('an audit that meets the rate limit fails, and keeps what it has found', async (context) => {
  const site = await ReleaseSite.create(context, 'github');
  releaseInBulk(site, [0, 1, 2, 3, 4].map(old));
  site.github.replaceAsset(old(4), 'bin', 'y');
  site.github.settings.requestsAnHour = 5;
  const result = await site.orb('audit --json');
  expect([result.status, ...result.json().findings]).toMatchObject([
    1,
    { kind: 'verify-failed', tag: old(4) },
    { kind: 'unfinished', message: expect.stringContaining('3 releases left') },
  ]);
});

test('a run stops between releases before a limit, and the next one goes on', async (context) => {
  const components = names(4);
  const site = await ReleaseSite.create(context, 'github', components);
  const tags = components.map((name) => `${name}/v0.0.1+KK`);
  site.github.settings.requestsAnHour = 50;
  const result = await site.orb('release --affected --json');
  expect([result.status, site.github.limits.refused]).toEqual([1, 0]);
  expect(result.json().failed).toMatchObject([
    { component: 'c02', code: 'github-quota', remedy: expect.stringMatching(/in 3[01] min/) },
    { component: 'c03', code: 'github-quota' },
  ]);
  site.expectReleases(...tags.slice(0, 2));

  site.github.limits.newHour();
  await site.release('--affected');
  site.expectReleases(...tags);
});
