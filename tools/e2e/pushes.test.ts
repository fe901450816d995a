import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { killAt, pathWithGit, setHook } from '../testing/checkpoints';
import { ReleaseSite } from '../testing/release-site';
import { scratchDirectory } from '../testing/scratch';

const TAG = 'solo/v0.0.1+KK';
const claims = ({ repo }) =>
  repo.remote.git('for-each-ref', '--format=%(refname)', 'refs/orb-release/');

describe.concurrent('a push', () => {
  test('whose reply is lost is looked up', async (context) => {
    const site = await ReleaseSite.create(context, 'directory');
    // The hook's parent is git's receiving end, which dies with the refs written and unreported.
    setHook(
      site.repo.remote.root,
      'reference-transaction',
      '[ "$1" != committed ] || { : > cut-off; kill -9 $PPID; }',
    );
    expect(await site.release('solo')).toEqual([`released ${TAG}`]);
    expect(existsSync(join(site.repo.remote.root, 'cut-off'))).toBe(true);
    site.expectReleases(TAG);
  });

  test('that lands, is reported as refused and cannot be looked up keeps its files', async (context) => {
    const site = await ReleaseSite.create(context, 'directory');
    const PATH = pathWithGit(`case " $* " in
      *' --atomic '*) "$git" "$@" > /dev/null 2>&1; : > "$0.down"; exit 1 ;;
      *' ls-remote '*) [ ! -e "$0.down" ] || exit 128 ;;
    esac`);
    const result = await site.orb('release solo --json', { PATH });
    expect([result.status, result.json().failed[0].code]).toEqual([1, 'push-unconfirmed']);
    expect(await site.release('solo')).toEqual([`finished ${TAG}`]);
    site.expectReleases(TAG);
  });

  test('to a host that refuses refs/orb-release/ carries the tag alone, with a warning', async (context) => {
    const site = await ReleaseSite.create(context, 'directory');
    site.repo.remote.git('config', 'receive.hideRefs', 'refs/orb-release');
    const { status, stderr } = await site.orb('release solo');
    expect(stderr).toContain(
      'warning: origin refused refs/orb-release/solo/v0.0.1, so only the tag',
    );
    expect([status, claims(site)]).toEqual([0, '']);
    site.expectReleases(TAG);
  });

  test('to a host without atomic pushes carries one ref after the other', async (context) => {
    const site = await ReleaseSite.create(context, 'directory');
    site.repo.remote.git('config', 'receive.advertiseAtomic', 'false');
    const { status, stderr } = await site.orb('release solo');
    expect(stderr).not.toContain('warning');
    expect([status, claims(site)]).toEqual([0, 'refs/orb-release/solo/v0.0.1']);
    site.expectReleases(TAG);
  });

  test('that is rejected leaves nothing, here or anywhere', async (context) => {
    const site = await ReleaseSite.create(context, 'both');
    setHook(site.repo.remote.root, 'pre-receive', 'echo "Tags are frozen" >&2; exit 1');
    const { status, stderr } = await site.orb('release solo');
    expect(stderr).toMatch(/error\[push-refused\].*Tags are frozen/s);
    expect([status, site.repo.tags(), claims(site)]).toEqual([1, [], '']);
    expect(site.github.count('createRelease')).toBe(1);
    site.expectReleases();
  });
});

describe.concurrent('after --no-push', () => {
  test('nothing is visible, and later runs publish those bytes, though one is killed', async (context) => {
    const site = await ReleaseSite.create(context, 'both');
    const { repo, github } = site;
    const refs = repo.remote.git('for-each-ref');
    expect(await site.release('solo --no-push', { GITHUB_TOKEN: undefined })).toEqual([
      `held ${TAG}`,
    ]);
    expect(repo.remote.git('for-each-ref')).toBe(refs);
    expect([github.requests, existsSync(repo.shelf)]).toEqual([[], false]);

    const held = repo.git('rev-parse', TAG);
    const BUILD = 'exit 1';
    await killAt('after-push', (env) => site.orb('release solo', { ...env, BUILD }));
    expect(await site.release('solo', { BUILD })).toEqual([`finished ${TAG}`]);
    expect(repo.remote.git('rev-parse', TAG)).toBe(held);
    expect(github.count('createRelease')).toBe(1);
    expect(readdirSync(join(repo.root, '.git/orb-release/held'))).toEqual([]);
    site.expectReleases(TAG);
  });

  test('a kill while the held files are being removed does not block later runs', async (context) => {
    const site = await ReleaseSite.create(context, 'directory');
    await site.release('solo --no-push');
    const preload = join(scratchDirectory(), 'die-in-rm.cjs');
    writeFileSync(
      preload,
      `const fs = require('node:fs');
      const { rm } = fs.promises;
      fs.promises.rm = (path, options) => {
        if (!path.includes('/held/') || !fs.existsSync(path)) return rm(path, options);
        fs.rmSync(path + '/' + fs.readdirSync(path)[0]);
        process.kill(process.pid, 'SIGKILL');
      };`,
    );
    const killed = await site.orb('release solo', { NODE_OPTIONS: `--require=${preload}` });
    expect(killed.status, killed.output).toBeNull();
    await site.release('solo', { BUILD: 'exit 1' });
    expect(readdirSync(join(site.repo.root, '.git/orb-release/held'))).toEqual([]);
    site.expectReleases(TAG);
  });

  test('releases that another job has overtaken are dropped, with those that follow them', async (context) => {
    const site = await ReleaseSite.create(context, 'directory');
    await site.release('solo --no-push');
    site.repo.change('solo');
    expect(await site.release('solo --no-push')).toEqual(['held solo/v0.0.2+KK']);
    await site.release('solo --orb-release=LL', {}, site.repo.freshClone());
    expect(await site.release('solo')).toEqual([]);
    expect(site.repo.tags()).toEqual(['solo/v0.0.1+LL']);
    site.expectReleases('solo/v0.0.1+LL');
  });
});
