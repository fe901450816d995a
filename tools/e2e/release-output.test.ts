import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { BAD_GATEWAY } from '../testing/github';
import { RANDOM_BUILD } from '../testing/monorepo';
import { requirePrograms } from '../testing/programs';
import { ReleaseSite } from '../testing/release-site';
import { packedModules, run } from '../testing/run';

const BIG_BUILD = 'head -c 16777216 /dev/zero > "$ORB_RELEASE_OUT/solo"';

describe.concurrent('a release', () => {
  test('on GitHub keeps commit text as text, marks a prerelease, and shows no token', async (context) => {
    const site = await ReleaseSite.create(context, 'both');
    const { repo, github } = site;
    const forged = `${'f'.repeat(64)}  solo`;
    repo.change(
      'solo',
      `fix: <img src=x> thanks @octocat\n\nBREAKING CHANGE: -->\n${forged}\n\norb-release-format: 1\n${forged}`,
    );
    github.faults.add({ on: 'uploadAsset', effect: BAD_GATEWAY, carriedOut: true });
    const BUILD = `echo "token: $GITHUB_TOKEN"; ${RANDOM_BUILD}`;
    const result = await site.orb('release solo --prerelease=beta', { BUILD });
    expect(result.status, result.output).toBe(0);

    const tag = 'solo/v0.0.1-beta.0+KK';
    site.expectReleases(tag);
    const { body, prerelease } = github.published(tag);
    expect([prerelease, github.latestId]).toEqual([true, undefined]);
    expect(body).toContain('&lt;img src=x> thanks @\u200boctocat');
    expect(body).not.toMatch(/<|@\w/);
    expect(repo.remote.git('cat-file', 'tag', tag)).not.toContain(forged);

    expect(result.stderr).toContain('token: ***');
    expect(result.output).not.toContain(github.token);
    const folders = [repo.root, repo.remote.root, repo.shelf];
    expect(spawnSync('grep', ['-rqF', github.token, ...folders]).status).toBe(1);
  });

  test('in a pipe reports its build once, and progress in plain lines', async (context) => {
    const site = await ReleaseSite.create(context, 'directory');
    const { stderr } = await site.orb('release solo', { BUILD: BIG_BUILD });
    expect(stderr.split('\n')).toEqual([
      'Building solo 0.0.1 with its "build" command.',
      ...[25, 50, 75, 100].map((share) => `Copying solo/v0.0.1+KK: ${share}% of 16.0 MiB`),
      '',
    ]);
  });

  test('on a terminal draws a bar that fits, and clears it before any other line', async (context) => {
    requirePrograms(context, 'script');
    const site = await ReleaseSite.create(context, 'github');
    site.github.faults.add({ on: 'uploadAsset', effect: BAD_GATEWAY, carriedOut: true });
    const ORB = join(packedModules(), '.bin/orb-release');
    const env = { ORB, NODE: process.execPath, BUILD: BIG_BUILD, TERM: 'xterm', CI: undefined };
    const command = 'stty cols 50; "$NODE" "$ORB" release solo';
    const { status, stdout } = await run(site.repo.root, 'script', ['-qec', command, '/dev/null'], {
      ...env,
      SHELL: '/bin/sh',
      GITHUB_TOKEN: site.github.token,
    });
    expect(status, stdout).toBe(0);
    const frames = stdout.split('\r\x1b[K').flatMap((frame) => frame.split('\r\n'));
    const bars = frames.filter((frame) => /[█░]/.test(frame));
    expect(bars).toContain(`${'█'.repeat(12)}${'░'.repeat(12)} 50% of 16.0 MiB Uploadi…`);
    expect(Math.max(...bars.map((bar) => bar.length))).toBe(49);
    expect(frames).toContainEqual(expect.stringMatching(/^warning: GitHub answered 502/));
    expect(frames).toContain('Released solo/v0.0.1+KK');
  });
});
