import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { TAG_PATTERN } from '@orb/core';
import { describe, expect, test } from 'vitest';
import { gitHubForTest } from '../testing/github';
import { Monorepo } from '../testing/monorepo';
import { succeeds } from '../testing/published';
import { orbRelease, run } from '../testing/run';
import { scratchDirectory, writeFiles } from '../testing/scratch';

const TAG = 'solo/v0.0.1+KK';
const CLAIM = 'refs/orb-release/solo/v0.0.1';

const push = (repo, ...args) => run(repo.root, 'git', ['push', '--force', 'origin', ...args]);

describe.each(['pre-receive', 'pre-push'])('the %s hook', (hook) => {
  const flag = (repo) => (hook === 'pre-push' ? '--pre-push' : `--pre-receive=${repo.remote.root}`);
  const home = (repo) => (hook === 'pre-push' ? repo : repo.remote);
  const folder = (repo) => join(home(repo).root, hook === 'pre-push' ? '.git/hooks' : 'hooks');
  const install = async (repo) =>
    (await succeeds(repo, `protect ${flag(repo)} --all-tags`)).hooks[0];

  test('lets a release through, and refuses every change to it and every bad name', async () => {
    const repo = Monorepo.create();
    repo.git('push', '-q', 'origin', 'HEAD:refs/tags/from-before');
    const path = join(folder(repo), hook);
    expect(await install(repo)).toEqual({ hook, path, outcome: 'installed' });
    expect((await repo.orb(['protect', flag(repo)])).stdout).toBe(
      `${hook} hook unchanged: ${path}\n`,
    );
    await succeeds(repo, 'release solo');
    expect(repo.remote.git('rev-parse', CLAIM)).toBe(repo.git('rev-parse', TAG));
    repo.change('solo');

    const to = (...names) => names.map((name) => `HEAD:refs/tags/${name}`);
    const before = repo.remote.git('show-ref');
    for (const [refspecs, reason] of [
      [to(TAG), 'never moved'],
      [[`${TAG}^{}:refs/tags/${TAG}`], 'never moved'],
      [to('from-before'), 'never moved'],
      [[`HEAD:${CLAIM}`], 'never moved'],
      [[`:refs/tags/${TAG}`], 'never deleted'],
      [[':refs/tags/from-before'], 'never deleted'],
      [[`:${CLAIM}`], 'never deleted'],
      [to('latest'), 'there is no "latest"'],
      [to('solo/latest'), 'there is no "latest"'],
      [to('solo/v0.0.2+kk'), 'a tag is <component>'],
      [to("solo/v0.0.2';$(x)"), 'a tag is <component>'],
      [to('solo/v0.0.1+LL'), 'version is taken'],
      [to('solo/v0.0.1'), 'version is taken'],
      [[`${TAG}:refs/tags/solo/v0.0.1+LL`], 'version is taken'],
      [to('solo/v0.0.2+KK', 'solo/v0.0.2+LL'), 'version is taken'],
      [[...to('solo/v0.0.2+KK'), 'HEAD~:refs/orb-release/solo/v0.0.2'], 'version is taken'],
      [[`${TAG}:refs/tags/solo/v0.0.2+KK`], `the tag object of ${TAG}`],
      [['HEAD^{tree}:refs/tags/solo/v0.0.2+KK'], 'a tag on a commit'],
      [['HEAD:refs/orb-release/solo/v0.0.2+KK'], 'without its suffix'],
      [['HEAD:refs/heads/side', ...to('latest')], 'there is no "latest"'],
    ]) {
      const result = await push(repo, ...refspecs);
      expect([result.status, result.stderr], refspecs.join(' ')).toEqual([
        1,
        expect.stringContaining(reason),
      ]);
    }
    expect(repo.remote.git('show-ref')).toBe(before);

    // A deleted tag leaves its claim, which admits the original and nothing else.
    repo.remote.git('tag', '-d', TAG);
    expect((await push(repo, ...to(TAG))).stderr).toContain(`taken by ${CLAIM}`);
    for (const refspecs of [
      [TAG],
      to('solo/v0.0.10+KK', 'solo/v0.0.1-beta.0+KK', 'foo/v0.0.1', '@acme/solo/v0.0.1+KK'),
      ['HEAD:refs/heads/latest'],
      [':refs/heads/latest'],
    ]) {
      const result = await push(repo, ...refspecs);
      expect(result.status, result.stderr).toBe(0);
    }
  });

  test('covers release tags alone, until it is asked for all', async () => {
    const repo = Monorepo.create();
    await succeeds(repo, `protect ${flag(repo)}`);
    const status = async (refspec) => (await push(repo, refspec)).status;
    for (const [name, statuses] of [
      ['v1.2.3', [0, 0, 0]],
      ['docs/latest', [0, 0, 0]],
      [TAG, [0, 1, 1]],
    ]) {
      const seen = [];
      for (const source of ['HEAD', 'HEAD^{tree}', ''])
        seen.push(await status(`${source}:refs/tags/${name}`));
      expect(seen, name).toEqual(statuses);
    }
    expect(await status('HEAD:refs/tags/solo/v0.0.2+kk')).toBe(1);
    expect((await install(repo)).outcome).toBe('updated');
    expect(await status('HEAD:refs/tags/v1.2.3')).toBe(1);
  });

  test("leaves someone else's hook alone, and goes beside it once that calls it", async () => {
    const repo = Monorepo.create();
    await install(repo);
    const theirs = `#!/bin/sh\n# Ours, with a copy of theirs:\n${readFileSync(join(folder(repo), hook))}`;
    writeFiles(folder(repo), { [hook]: theirs });
    const refused = await repo.orb(['protect', flag(repo), '--json']);
    const { code, remedy } = refused.json().error;
    expect([refused.status, code]).toEqual([1, 'hook-exists']);
    expect(readFileSync(join(folder(repo), hook), 'utf8')).toBe(theirs);

    const calling = `#!/bin/sh\n${/`(.*)`/.exec(remedy)[1]}\n`;
    writeFiles(folder(repo), { [hook]: calling });
    expect((await install(repo)).path).toBe(join(folder(repo), `${hook}.orb-release`));
    expect(readFileSync(join(folder(repo), hook), 'utf8')).toBe(calling);
    expect((await push(repo, 'HEAD:refs/tags/latest')).stderr).toContain('orb-release: refused');
    expect((await push(repo, `HEAD:refs/tags/${TAG}`)).status).toBe(0);
  });

  test('follows core.hooksPath, but not into a folder that all repositories share', async () => {
    const repo = Monorepo.create();
    const shared = scratchDirectory();
    writeFiles(shared, { config: `[core]\nhooksPath = ${shared}\n` });
    const env = { GIT_CONFIG_GLOBAL: join(shared, 'config') };
    const refused = await repo.orb(['protect', flag(repo), '--json'], env);
    expect([refused.json().error.code, readdirSync(shared)]).toEqual(['shared-hooks', ['config']]);

    home(repo).git('config', 'core.hooksPath', 'own/hooks');
    await orbRelease(join(repo.root, 'solo/src'), ['protect', flag(repo), '--all-tags'], env);
    expect(existsSync(join(home(repo).root, 'own/hooks', hook))).toBe(true);
    expect((await push(repo, 'HEAD:refs/tags/latest')).stderr).toContain('orb-release: refused');
  });
});

test('the server needs no Node, and does not believe a client about what a ref was', async () => {
  const repo = Monorepo.create();
  await succeeds(repo, `protect --pre-receive=${repo.remote.root}`);
  const bin = scratchDirectory();
  execFileSync(
    'sh',
    ['-c', 'for p in git cat grep awk sed tr; do ln -s "$(command -v $p)" .; done'],
    {
      cwd: bin,
    },
  );
  const none = '0'.repeat(40);
  const receive = (id) =>
    execFileSync('hooks/pre-receive', {
      cwd: repo.remote.root,
      env: { PATH: bin },
      input: `${none} ${id} refs/tags/${TAG}\n`,
      stdio: 'pipe',
    });
  repo.git('tag', '-a', '-m', 'notes', 'other');
  repo.remote.git('fetch', '-q', repo.root, 'refs/tags/other');
  expect(() => receive(repo.git('rev-parse', 'HEAD'))).not.toThrow();
  expect(() => receive(repo.git('rev-parse', 'other'))).toThrow('the tag object of other');
  expect(() => receive(none)).toThrow('never deleted');
});

test('protect refuses what is no repository, and flags that ask for nothing', async () => {
  const folder = scratchDirectory();
  mkdirSync(join(folder, 'plain'));
  for (const [flags, status, code] of [
    [['--pre-receive=plain'], 1, 'not-a-repository'],
    [['--pre-push'], 1, 'not-a-repository'],
    [['--pre-push', '--apply'], 2, 'usage'],
    [[], 2, 'usage'],
  ]) {
    const result = await orbRelease(folder, ['protect', ...flags, '--json']);
    expect([result.status, result.json().error.code]).toEqual([status, code]);
  }
  expect(readdirSync(folder, { recursive: true })).toEqual(['plain']);
});

describe('protect --github', () => {
  const outcomes = ({ applied }) =>
    [...applied.rulesets, applied.immutableReleases].map(({ outcome }) => outcome);

  test('prints rulesets for every tag without a request, and applies them once', async () => {
    const github = await gitHubForTest({ enterprise: true });
    const printed = await orbRelease(
      scratchDirectory(),
      ['protect', '--github', '--all-tags'],
      github.env,
    );
    const all = {
      target: 'tag',
      bypass_actors: [],
      conditions: { ref_name: { include: ['~ALL'], exclude: [] } },
    };
    expect(printed.json()).toMatchObject([
      { ...all, rules: [{ type: 'update' }, { type: 'deletion' }, { type: 'non_fast_forward' }] },
      { ...all, rules: [{ type: 'tag_name_pattern', parameters: { pattern: TAG_PATTERN } }] },
    ]);
    expect([printed.stderr, github.requests]).toEqual([expect.stringContaining('--apply'), []]);

    const repo = Monorepo.create();
    const apply = async (flags = '') =>
      outcomes(await succeeds(repo, `protect --github --apply${flags}`, github.env));
    expect(await apply(' --all-tags')).toEqual(['created', 'created', 'enabled']);
    expect(await apply()).toEqual(['unchanged', 'unchanged', 'unchanged']);
    expect(github.rulesets).toMatchObject(printed.json());
    expect(github.settings.immutableReleases).toBe(true);
  });

  test('says why the name rule is refused, and fails only if tags can still change', async () => {
    const github = await gitHubForTest({ rights: 'write' });
    const repo = Monorepo.create();
    const powerless = await repo.orb('protect --github --apply', github.env);
    expect([powerless.status, powerless.stdout]).toEqual([
      1,
      expect.stringContaining('not yet fully protected'),
    ]);

    github.settings.rights = 'admin';
    const { status, stdout } = await repo.orb('protect --github --apply', github.env);
    expect([status, ...stdout.trimEnd().split('\n')]).toEqual([
      0,
      'orb-release: immutable tags: created',
      expect.stringMatching(/^orb-release: tag names: refused\. .*Enterprise plan/),
      'immutable releases: enabled',
      expect.stringMatching(/^No release tag of acme\/orb can change/),
    ]);
  });
});
