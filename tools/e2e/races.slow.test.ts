import { mkdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { checkpoint, holdAt, kill, killAt, setHook } from '../testing/checkpoints';
import { RANDOM_BUILD } from '../testing/monorepo';
import { ReleaseSite } from '../testing/release-site';

const TAG = 'solo/v0.0.1+KK';
const DAY = 24 * 60 * 60 * 1000;

/** A release from a clone of its own, held at a checkpoint. */
function rival(site, at, args = 'solo', extra = {}) {
  const clone = site.repo.freshClone();
  return holdAt(at, (env) => site.orb(`release ${args} --json`, { ...extra, ...env }, clone));
}

describe.concurrent('jobs that race', () => {
  test.for(['directory', 'github'])(
    'to %s take a version once, under one suffix or two, and the losers exit 0',
    async (kind, context) => {
      const site = await ReleaseSite.create(context, kind);
      const [winner, ...losers] = await Promise.all([
        rival(site, 'before-push'),
        rival(site, 'before-push'),
        rival(site, 'before-push', 'solo --orb-release=LL'),
      ]);
      expect(site.attempts()).toEqual(site.each(3));
      winner.resume();
      expect(await site.outcome(winner.job)).toEqual([`released ${TAG}`]);
      for (const { resume, job } of losers) {
        resume();
        expect(await site.outcome(job)).toEqual([]);
        expect((await job).stderr).toContain('Another job took solo 0.0.1: planning again');
      }
      site.expectReleases(TAG);
    },
  );

  test('freely, from three clones, release each component once', async (context) => {
    const site = await ReleaseSite.create(context, 'both', ['a', 'b']);
    const jobs = await Promise.all(
      ['KK', 'KK', 'LL'].map((aim) => rival(site, 'hashed', `--affected --orb-release=${aim}`)),
    );
    for (const { resume } of jobs) resume();
    const outcomes = (await Promise.all(jobs.map(({ job }) => site.outcome(job)))).flat();
    const tags = outcomes.flatMap((line) => /^released (.+)/.exec(line)?.[1] ?? []).sort();
    expect(tags.map((tag) => tag.slice(0, -3))).toEqual(['a/v0.0.1', 'b/v0.0.1']);
    site.expectReleases(...tags);
  });

  test('from two commits end with the later one under the next version', async (context) => {
    const site = await ReleaseSite.create(context, 'directory');
    const behind = site.repo.freshClone();
    const head = site.repo.change('solo');
    // Each build fails if it finds an attempt, so the loser has to withdraw before its second.
    const BUILD = `[ ! -e '${site.repo.shelf}/.pending' ] && ${RANDOM_BUILD}`;
    const loser = await rival(site, 'before-push', 'solo', { BUILD });
    await killAt('after-push', (env) => site.orb('release solo', env, behind));
    loser.resume();
    expect(await site.outcome(loser.job)).toEqual([`finished ${TAG}`, 'released solo/v0.0.2+KK']);
    expect(site.repo.remote.git('rev-parse', 'solo/v0.0.2+KK^{}')).toBe(head);
    site.expectReleases(TAG, 'solo/v0.0.2+KK');
  });

  test("against a dead job's push finish its release", async (context) => {
    const site = await ReleaseSite.create(context, 'directory');
    const { remote } = site.repo;
    setHook(remote.root, 'pre-receive', checkpoint('in-push'));
    const dead = await rival(site, 'in-push');
    await kill(dead.job);
    const rerun = await rival(site, 'before-push');
    dead.resume();
    await context.expect.poll(() => remote.tags(), { timeout: 120_000 }).toEqual([TAG]);
    rerun.resume();
    expect(await site.outcome(rerun.job)).toEqual([`finished ${TAG}`]);
    site.expectReleases(TAG);
  });

  test('with the same bytes delete no draft before the release is public', async (context) => {
    const site = await ReleaseSite.create(context, 'github');
    const same = { BUILD: 'echo same > "$ORB_RELEASE_OUT/solo"' };
    const loser = await rival(site, 'before-push', 'solo', {
      ...same,
      GIT_COMMITTER_NAME: 'Other',
    });
    const winner = await rival(site, 'after-push', 'solo', same);
    loser.resume();
    expect(await site.outcome(loser.job)).toEqual([`finished ${TAG}`]);
    winner.resume();
    expect(await site.outcome(winner.job)).toEqual([`released ${TAG}`]);
    const settling = site.github.requests.filter(({ method }) => /PATCH|DELETE/.test(method));
    expect(settling.map(({ method }) => method)).toEqual(['PATCH', 'DELETE']);
    site.expectReleases(TAG);
  });
});

test.concurrent(
  "clean-up takes our abandoned attempts, and spares a running job's and other people's",
  async (context) => {
    const site = await ReleaseSite.create(context, 'both');
    const { repo, github } = site;
    const leave = (tag, time) => {
      const name = encodeURIComponent(tag);
      mkdirSync(join(repo.shelf, '.pending', `${time}-0123456789ab-${name}`), { recursive: true });
      const body = `<!-- orb-release attempt=0a time=${time} tag=${name} -->`;
      github.addRelease(tag, {}, { draft: true, body });
    };
    const winner = await rival(site, 'build');
    // All of these appear after the winner has first looked.
    const running = await rival(site, 'before-push', 'solo --prerelease=beta');
    leave(TAG, Date.now());
    leave('solo/v0.0.1+LL', Date.now());
    leave('solo/v0.0.1-old.0+KK', Date.now() - 8 * DAY);
    leave('solo/v0.0.1-new.0+KK', Date.now() - 6 * DAY);
    github.addRelease(TAG, {}, { draft: true, body: 'Written by hand' });
    mkdirSync(join(repo.shelf, '.pending', 'by-hand'));
    winner.resume();
    await site.outcome(winner.job);

    const kept = ['solo/v0.0.1-beta.0+KK', 'solo/v0.0.1-new.0+KK'];
    const folders = site.pendingFolders().map((path) => basename(path).replace(/^\d+-\w+-/, ''));
    expect(folders.map(decodeURIComponent).sort()).toEqual(['by-hand', ...kept]);
    expect(
      github
        .drafts()
        .map(({ tag }) => tag)
        .sort(),
    ).toEqual([TAG, ...kept]);
    running.resume();
    expect(await site.outcome(running.job)).toEqual([`released ${kept[0]}`]);
    for (const tag of [TAG, kept[0]]) site.expectWhole(tag);
  },
);
