import { join } from 'node:path';
import * as api from '@orb/api';
import { describe, expect, test } from 'vitest';
import { builtBy, nxJson } from '../testing/monorepo';
import { next, release, ship, shipped } from '../testing/released';
import { scratchDirectory } from '../testing/scratch';

/** The trunk has released `newer`, and HEAD is a fix on a branch from `older`. */
function maintenance(older, newer, options) {
  const repo = shipped(older, options);
  repo.change('solo');
  ship(repo, newer);
  repo.git('switch', '-qc', 'release/old', `solo/v${older}`);
  fix(repo);
  return repo;
}

const fix = (repo, name = 'fix') => repo.land(`fix: ${name}`, { [`solo/src/${name}.rs`]: '' });

function rewrite(repo, ...command) {
  repo.git(...command);
  repo.git('push', '-qf', 'origin', 'HEAD');
}

describe.concurrent('off the trunk', () => {
  test('fixes take patches, the plan says why, and the trunk goes on after a merge', async () => {
    const repo = maintenance('5.2.1+KK', '6.0.0+KK');
    expect((await repo.orb('plan solo')).stdout).toMatch(
      /next +solo.v5.2.2\+KK.*note +release.old is off the trunk and lacks solo.v6.0.0\+KK/s,
    );
    expect(await next(repo, { prerelease: 'rc' })).toBe('5.2.2-rc.0');
    expect(await release(repo)).toBe('solo/v5.2.2+KK');
    fix(repo, 'second');
    repo.git('switch', '-q', 'main');
    expect(await next(repo)).toBe('unchanged since solo/v6.0.0+KK');
    repo.git('merge', '-q', '--no-edit', 'release/old');
    repo.git('push', '-q');
    expect(await release(repo)).toBe('solo/v7.0.0+KK');
    repo.git('switch', '-q', '--detach', 'release/old');
    expect(await release(repo)).toBe('solo/v5.2.3+KK');
  });

  test('is told from the history in a detached, shallow or misnamed checkout', async () => {
    const origin = maintenance('5.2.1+KK', '6.0.0+KK');
    origin.git('switch', '-qC', 'main');
    expect(await next(origin)).toBe('5.2.2');
    origin.git('switch', '-qc', 'topic');
    fix(origin, 'proposed');
    expect(await next(origin)).toBe('5.2.2');

    const single = origin.freshClone('--single-branch', '--branch=release/old');
    single.git('fetch', '-q', '--tags');
    expect(await next(single)).toBe('5.2.2');
    const job = origin.freshClone('--depth=1', '--branch=release/old');
    job.git('switch', '-q', '--detach');
    expect(await release(job)).toBe('solo/v5.2.2+KK');
  });

  test.each([[['release/*']], [['trunk', 'main', 'release/*']]])(
    'is found under the branches %j',
    async (branches) => {
      const repo = maintenance('5.2.1+KK', '6.0.0+KK', { branches });
      repo.git('push', '-q', 'origin', 'main:release/new');
      expect(await release(repo)).toBe('solo/v5.2.2+KK');
      repo.git('switch', '-q', 'release/new');
      repo.change('solo');
      expect(await next(repo)).toBe('7.0.0');
    },
  );

  test("stays below a trunk's release that was reworded, or whose tag was deleted", async () => {
    const repo = shipped('5.2.1+KK');
    repo.change('solo');
    await release(repo);
    repo.git('switch', '-qc', 'release/old', 'HEAD~');
    fix(repo);
    repo.git('push', '-q', 'origin', ':solo/v6.0.0+KK');
    expect(await next(repo.freshClone('--branch=release/old'), { fetch: true })).toBe('5.2.2');
    repo.git('push', '-q', '--tags');
    repo.git('switch', '-q', 'main');
    rewrite(repo, 'commit', '-q', '--amend', '-m', 'fix: reworded');
    repo.git('switch', '-q', 'release/old');
    expect(await release(repo)).toBe('solo/v5.2.2+KK');
    rewrite(repo, 'reset', '-q', '--hard', 'HEAD~');
    expect(await release(repo)).toBe('solo/v5.2.3+KK');
  });

  test('with no room, one component is refused and the others are released', async () => {
    const repo = maintenance('0.0.3+KK', '0.0.4+KK');
    await expect(next(repo)).rejects.toMatchObject({
      code: 'no-room',
      remedy: expect.stringMatching(/--prerelease.*--release-as/),
    });
    expect(await release(repo, { force: true })).toBe('no-room');
    expect([
      await next(repo, { prerelease: 'rc' }),
      await next(repo, { releaseAs: '0.0.9' }),
    ]).toEqual(['0.0.5-rc.0', '0.0.9']);
    expect((await repo.orb('build solo')).status).toBe(0);

    const plan = join(scratchDirectory(), 'plan.json');
    const { status, stdout } = await repo.orb(`plan --out=${plan}`);
    expect([status, stdout]).toEqual([
      0,
      expect.stringMatching(/2 to release, 0 skipped, 1 refused.*refused +solo/s),
    ]);
    expect(await api.release({ cwd: repo.root, plan })).toMatchObject({
      releases: [{ component: 'foo' }, { component: 'foo-bar' }],
      failed: [{ component: 'solo', code: 'no-room' }],
    });
  });

  test("a branch that lists only itself does not take the trunk's releases for rewritten", async () => {
    const repo = shipped('5.2.1+KK');
    repo.change('solo');
    await release(repo);
    repo.git('switch', '-qc', 'old', 'HEAD~');
    repo.land('chore: release from here', {
      'nx.json': nxJson({ ...builtBy(), branches: ['old'] }),
    });
    expect(await next(repo, { fetch: true })).toBe('unchanged since solo/v5.2.1+KK');
  });

  test('a yanked release needs no room', async () => {
    const repo = maintenance('0.0.3+KK', '0.0.4+KK', { yanked: { 'solo/v0.0.4+KK': 'bad' } });
    expect(await next(repo)).toBe('0.0.5');
  });

  test('a fix for an earlier orb release is not the baseline of the trunk, deleted or merged', async () => {
    const repo = maintenance('0.0.3+JJ', '0.0.4+KK');
    expect(await release(repo, { orbRelease: 'JJ' })).toBe('solo/v0.0.5+JJ');
    expect(await release(repo)).toBe('unchanged since solo/v0.0.5+JJ');
    repo.git('switch', '-q', 'main');
    repo.git('push', '-q', 'origin', ':release/old');
    for (const merged of [false, true]) {
      if (merged) repo.git('merge', '-q', '--no-edit', '--strategy=ours', 'release/old');
      for (const orbRelease of ['KK', 'LL'])
        expect(await next(repo, { orbRelease })).toBe('unchanged since solo/v0.0.4+KK');
    }
    repo.change('solo');
    expect(await release(repo)).toBe('solo/v0.0.6+KK');
  });
});

describe.concurrent('after history is rewritten', () => {
  async function releasedTwice(options) {
    const repo = shipped('0.0.1+KK', options);
    repo.change('solo');
    repo.change('solo', 'feat!: the last');
    await release(repo);
    return repo;
  }

  test('an unchanged component stays released, though an old topic branch holds the commit', async () => {
    const repo = await releasedTwice();
    repo.git('push', '-q', 'origin', 'HEAD:refs/heads/topic');
    rewrite(repo, 'commit', '-q', '--amend', '-m', 'fix: reworded');
    expect(await release(repo.freshClone())).toMatch(
      'unchanged since solo/v0.0.2+KK, whose commit',
    );
    repo.git('switch', '-q', '--detach', 'HEAD~');
    expect(await release(repo)).toBe('behind main, and without the release solo/v0.0.2+KK');
    repo.git('push', '-qf', 'origin', 'solo/v0.0.1+KK:main');
    repo.git('switch', '-q', '--detach', 'solo/v0.0.1+KK');
    expect(await next(repo)).toBe('0.0.3');
  });

  test('a reset is released, and the plan says why', async () => {
    const repo = await releasedTwice();
    rewrite(repo, 'reset', '-q', '--hard', 'solo/v0.0.1+KK');
    expect(await api.plan({ cwd: repo.root, components: ['solo'] })).toMatchObject({
      releases: [
        { previousTag: 'solo/v0.0.2+KK', remarks: [expect.stringContaining('users have')] },
      ],
      warnings: [expect.stringContaining('--fetch')],
    });
    expect(await release(repo)).toBe('solo/v0.0.3+KK');
    expect(await release(repo)).toBe('unchanged since solo/v0.0.3+KK');
    expect((await api.lock({ cwd: repo.root, orbRelease: 'KK' })).releases[0].tag).toBe(
      'solo/v0.0.3+KK',
    );
    const { findings } = await api.audit({ cwd: repo.root });
    expect(findings.filter((finding) => JSON.stringify(finding).includes('0.0.3'))).toEqual([]);
  });

  test('a stale remote-tracking branch is no reset to a release, and hides none', async () => {
    const repo = shipped('0.0.1+KK');
    repo.change('solo');
    const late = repo.freshClone();
    repo.git('switch', '-qc', 'release/next');
    repo.change('solo');
    await release(repo);
    late.git('fetch', '-q', 'origin', 'refs/tags/*:refs/tags/*');
    const plan = join(scratchDirectory(), 'plan.json');
    expect(await next(late, { out: plan })).toBe('0.0.3');
    await expect(api.release({ cwd: late.root, plan })).rejects.toMatchObject({
      code: 'stale-plan',
    });
    expect(await release(late)).toMatch('later commit');
    repo.git('push', '-q', 'origin', ':release/next');
    expect(await release(late)).toBe('solo/v0.0.3+KK');
  });

  test('a reset to where a maintenance branch starts is released all the same', async () => {
    const repo = maintenance('5.2.1+KK', '6.0.0+KK');
    await release(repo);
    repo.git('switch', '-q', 'main');
    rewrite(repo, 'reset', '-q', '--hard', 'HEAD~');
    expect(await next(repo)).toBe('7.0.0');
  });

  test('the copy of a released commit asks for no second step', async () => {
    const repo = await releasedTwice({ versioning: 'conventional' });
    rewrite(repo, 'commit', '-q', '--amend', '-m', 'feat!: reworded');
    fix(repo);
    expect(await release(repo)).toBe('solo/v1.0.1+KK');
    expect(repo.git('cat-file', 'tag', 'solo/v1.0.1+KK')).not.toContain('reworded');
  });

  test('a squashed prerelease stays released on its channel, and sets no stable version', async () => {
    const repo = shipped('1.2.3+KK', { versioning: 'conventional' });
    repo.git('switch', '-qc', 'topic');
    repo.change('solo', 'feat!: a try');
    expect(await release(repo, { prerelease: 'beta' })).toBe('solo/v2.0.0-beta.0+KK');
    repo.git('switch', '-q', 'main');
    repo.git('merge', '-q', '--squash', 'topic');
    repo.land('feat: compatible after all', {});
    repo.git('push', '-q', 'origin', ':topic');
    expect(await next(repo, { prerelease: 'beta' })).toMatch(
      'unchanged since solo/v2.0.0-beta.0+KK',
    );
    expect(await next(repo)).toBe('1.3.0');
  });
});
