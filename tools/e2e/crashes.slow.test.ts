import { cpSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { holdAt, kill, killAt } from '../testing/checkpoints';
import { KINDS, ReleaseSite } from '../testing/release-site';
import { scratchDirectory } from '../testing/scratch';

const at = (checkpoint) => (site, start) => killAt(checkpoint, start);

/** Kills the job while GitHub holds one of its requests, before or after that takes effect. */
const atRequest = (phase, operation, asset) => async (site, start) => {
  const job = start({});
  site.github.onRequest = async (request, now) => {
    if (now !== phase || request.operation !== operation || request.asset !== asset) return;
    await kill(job);
    return 'drop';
  };
  const { status, output } = await job;
  site.github.onRequest = undefined;
  expect(status, output).toBeNull();
};

const GITHUB = ['github', 'both'];

/** Each is tried on a component of its name. `leaves` is how far the dead job got. */
const BOUNDARIES = [
  { name: 'building', die: at('build'), leaves: 'no tag', on: ['directory'] },
  { name: 'hashed', die: at('hashed'), leaves: 'no tag', on: ['directory'] },
  { name: 'drafted', die: atRequest('after', 'createRelease'), leaves: 'no tag', on: GITHUB },
  {
    name: 'uploading',
    die: atRequest('before', 'uploadAsset', 'release.json'),
    leaves: 'no tag',
    on: ['github'],
  },
  { name: 'prepared', die: at('before-push'), leaves: 'no tag', on: ['directory', 'github'] },
  { name: 'pushed', die: at('after-push'), leaves: 'tag', on: ['directory', 'both'] },
  { name: 'tagged-here', die: at('local-tag'), leaves: 'tag', on: ['directory'] },
  { name: 'publishing', die: atRequest('before', 'updateRelease'), leaves: 'tag', on: GITHUB },
  {
    name: 'published',
    die: atRequest('after', 'updateRelease'),
    leaves: 'release',
    on: ['github'],
  },
];

/** Returns a function that puts the remote and the destinations back as they are now. */
function snapshot({ repo, github }) {
  const folders = [repo.remote.root, join(repo.shelf, '..')].map((path) => [
    path,
    scratchDirectory(),
  ]);
  const copy = (releases) => releases.map((one) => ({ ...one, assets: [...one.assets] }));
  const releases = copy(github.releases);
  for (const [path, saved] of folders) cpSync(path, saved, { recursive: true });
  return () => {
    for (const [path, saved] of folders) {
      rmSync(path, { recursive: true });
      cpSync(saved, path, { recursive: true });
    }
    github.releases.splice(0, Infinity, ...copy(releases));
    for (const tag of github.spentTags) if (!github.published(tag)) github.spentTags.delete(tag);
  };
}

const first = (name) => `${name}/v0.0.1+KK`;
const second = (name) => `${name}/v0.0.2+KK`;

describe.concurrent.for(KINDS)('a release to %s', (kind) => {
  const boundaries = BOUNDARIES.filter(({ on }) => on.includes(kind));
  const leaving = (...states) =>
    boundaries.filter(({ leaves }) => states.includes(leaves)).map(({ name }) => name);

  test(`killed at ${boundaries.length} steps is completed in a fresh clone, in the same checkout, and after main has moved on`, async (context) => {
    const names = boundaries.map(({ name }) => name);
    const site = await ReleaseSite.create(context, kind, names);
    const { repo } = site;
    for (const { name, die } of boundaries)
      await die(site, (env) => site.orb(`release ${name}`, env));

    const tagged = leaving('tag', 'release');
    expect(repo.remote.tags()).toEqual(tagged.map(first).sort());
    expect(tagged.map(first)).toEqual(expect.arrayContaining(site.visible().flat()));
    const tagObjects = () => repo.remote.git('rev-parse', ...tagged.map(first));
    const [pushed, restore] = [tagObjects(), snapshot(site)];

    const expectCompletion = async (clone, later = []) => {
      const outcome = await site.release(names.join(' '), {}, clone);
      const finished = leaving('tag').map((name) => `finished ${first(name)}`);
      const released = [...leaving('no tag').map(first), ...later].map((tag) => `released ${tag}`);
      expect(outcome).toEqual([...finished, ...released]);
      site.expectReleases(...names.map(first), ...later);
      expect(tagObjects()).toBe(pushed);
    };
    await expectCompletion(repo.freshClone());
    restore();
    await expectCompletion(repo);
    restore();
    repo.land('fix: all', Object.fromEntries(names.map((name) => [`${name}/src/a.rs`, ''])));
    await expectCompletion(repo.freshClone('--depth=1'), tagged.map(second));
  });

  test('killed at 3 seeded random moments is completed', async (context) => {
    const share = fc.noBias(fc.integer({ min: 0, max: 100 }));
    const percents = fc.sample(share, { seed: KINDS.indexOf(kind), numRuns: 3 });
    const names = percents.map((_, index) => `victim${index}`);
    const site = await ReleaseSite.create(context, kind, ['trial', ...names]);
    const BUILD =
      'for f in a.bin b.bin; do head -c 500000 /dev/urandom > "$ORB_RELEASE_OUT/$f"; done';
    const afterBuild = async (name) => {
      const held = await holdAt('hashed', (env) => site.orb(`release ${name}`, { ...env, BUILD }));
      held.resume();
      return held;
    };
    // A moment is a share of what an undisturbed job takes from there. Any moment has to pass.
    const trial = await afterBuild('trial');
    const start = performance.now();
    await trial.job;
    const span = performance.now() - start;
    for (const [index, percent] of percents.entries()) {
      const { job } = await afterBuild(names[index]);
      await sleep((span * percent) / 100);
      await kill(job);
    }
    await site.release(
      '--affected',
      { BUILD },
      kind === 'both' ? site.repo.freshClone() : site.repo,
    );
    site.expectReleases(...['trial', ...names].map(first));
  });
});

test('an attempt whose record cannot be read does not keep a whole one from being finished', async (context) => {
  const site = await ReleaseSite.create(context, 'directory');
  await killAt('before-push', (env) => site.orb('release solo', env));
  const [damaged] = site.pendingFolders();
  writeFileSync(join(damaged, 'release.json'), '{ "formatVersion": 1, "comp');
  await killAt('after-push', (env) => site.orb('release solo', env));
  expect(site.attempts()).toEqual([2]);
  expect(await site.release('solo', { BUILD: 'exit 1' })).toEqual([`finished ${first('solo')}`]);
  site.expectReleases(first('solo'));
});
