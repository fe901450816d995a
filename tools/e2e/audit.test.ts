import { execFileSync } from 'node:child_process';
import { NO_FACTS, formatTagMessage } from '@orb/core';
import { expect, test } from 'vitest';
import { Monorepo, builtBy } from '../testing/monorepo';
import { publishingTo, succeeds } from '../testing/published';

function annotate(repo, name, date, message = 'notes') {
  const env = { ...process.env, GIT_COMMITTER_DATE: `${date}T12:00:00Z` };
  execFileSync('git', ['tag', '-a', '-m', message, name], { cwd: repo.root, env });
}

async function found(repo, flags = '') {
  repo.git('push', '-q', '--tags');
  const result = await repo.freshClone().orb(`audit --json ${flags}`.trim());
  const { findings } = result.json();
  for (const { remedy } of findings) expect(remedy).toMatch(/\w.*\.$/);
  return [result.status, ...findings.map(({ kind, tag }) => `${kind} ${tag}`).sort()];
}

test('an untidy history gives warnings, which fail only --strict and which --since hides', async () => {
  const repo = Monorepo.create();
  for (const name of [
    'latest',
    'foo/v1',
    'foo/main/89afcc7',
    'foo/v0.1.0-b17efbf',
    'foo/v0.1.0+JJ',
  ])
    annotate(repo, name, '2020-01-01');
  annotate(repo, 'solo/v0.0.1', '2020-01-01');
  repo.git('tag', 'a-file', 'HEAD:Cargo.toml');
  repo.change('foo');
  annotate(repo, 'foo/v0.0.9+JJ', '2020-02-01');
  annotate(repo, 'solo/v0.0.1+KK', '2020-03-01');
  repo.git('tag', 'foo-bar/v0.0.1+KK');
  repo.git('push', '-q', 'origin', 'HEAD:refs/heads/foo/v0.0.9+JJ');

  expect(await found(repo)).toEqual([
    0,
    'duplicate-version solo/v0.0.1+KK',
    'floating-tag foo/v1',
    'floating-tag latest',
    'irregular-version foo/v0.1.0-b17efbf',
    'lightweight-tag foo-bar/v0.0.1+KK',
    'malformed-tag a-file',
    'malformed-tag foo/main/89afcc7',
    'tag-named-like-branch foo/v0.0.9+JJ',
    'version-went-down foo/v0.0.9+JJ',
  ]);
  expect(await found(repo, '--strict --since=2020-02-15')).toEqual([
    1,
    'duplicate-version solo/v0.0.1+KK',
    'lightweight-tag foo-bar/v0.0.1+KK',
  ]);
  expect(await found(repo, '--strict --since=2999-01-01')).toEqual([0]);
  const { stdout } = await repo.orb('audit');
  expect(stdout).toMatch(/foo went down from 0\.1\.0 .* to 0\.0\.9 .*\n {2}Nothing to undo/);
  expect(stdout).toMatch(/\n10 tags: 0 errors, 9 warnings \(.*2 floating-tag.*\)\.\n$/);
  for (const date of ['01/02/2026', '2026-02-31'])
    expect((await repo.orb(`audit --since=${date}`)).status).toBe(2);
});

test('a hotfix on an older branch is no step down, but a lower tag made later on one commit is', async () => {
  const repo = Monorepo.create();
  annotate(repo, 'solo/v5.2.1+KK', '2020-01-01');
  repo.change('solo');
  annotate(repo, 'solo/v6.0.0+KK', '2020-02-01');
  repo.git('checkout', '-q', '-b', 'maintenance', 'HEAD~');
  repo.change('solo');
  annotate(repo, 'solo/v5.2.3+KK', '2020-03-01');
  expect(await found(repo, '--strict')).toEqual([0]);
  annotate(repo, 'solo/v5.2.2+KK', '2020-04-01');
  expect(await found(repo)).toEqual([0, 'version-went-down solo/v5.2.2+KK']);
});

test('the release that replaces a bad one after a reset is no step down', async () => {
  const repo = Monorepo.create();
  await succeeds(repo, 'release solo');
  repo.change('solo');
  await succeeds(repo, 'release solo');
  repo.git('reset', '-q', '--hard', 'HEAD~');
  repo.git('push', '-q', '--force', 'origin', 'main');
  expect((await succeeds(repo, 'release solo')).releases).toMatchObject([{ version: '0.0.3' }]);
  expect((await succeeds(repo, 'audit --strict')).findings).toEqual([]);
});

test('yanking settles a duplicate or an unreadable tag, and a mistyped yank is found', async () => {
  const yanked = {
    'solo/v0.0.1+JJ': 'a duplicate',
    'foo/v0.0.1+KK': 'broken',
    'solo/v0.0.1+JK': 'typo',
  };
  const repo = Monorepo.create({ yanked });
  for (const name of ['solo/v0.0.1+JJ', 'solo/v0.0.1+KK']) annotate(repo, name, '2020-01-01');
  const escaping = `subject\n\norb-release-format: 1\n${'0'.repeat(64)}  ../escape`;
  annotate(repo, 'foo/v0.0.1+KK', '2020-01-01', escaping);
  const warnings = ['unknown-yank solo/v0.0.1+JK', 'unreadable-tag foo/v0.0.1+KK'];
  expect(await found(repo)).toEqual([0, ...warnings]);
  annotate(repo, 'foo/v0.0.2+KK', '2020-01-02', escaping);
  expect(await found(repo)).toEqual([1, ...warnings, 'unreadable-tag foo/v0.0.2+KK']);
});

test('a long run of one warning is cut short in text, and whole in JSON', async () => {
  const repo = Monorepo.create();
  const head = repo.git('rev-parse', 'HEAD');
  const input = Array.from({ length: 60 }, (_, n) => `create refs/tags/solo/v0.0.${n} ${head}\n`);
  execFileSync('git', ['update-ref', '--stdin'], { cwd: repo.remote.root, input: input.join('') });
  expect((await succeeds(repo, 'audit')).findings).toHaveLength(60);
  expect((await repo.orb('audit')).stdout).toContain('and 55 more');
});

test('a shallow clone without tags can audit, and says which destination it cannot see', async () => {
  const repo = Monorepo.create({ ...builtBy(), destinations: undefined });
  await succeeds(repo, 'release solo');
  repo.change('solo');
  await succeeds(repo, 'release foo --no-push');
  expect((await succeeds(repo, 'audit')).findings).toMatchObject([
    { kind: 'not-pushed', severity: 'warning' },
  ]);
  const result = await repo.freshClone('--depth=1', '--no-tags').orb('audit --deep');
  expect([result.status, result.stdout]).toEqual([
    0,
    '1 tag, 0 releases verified: 0 errors, 0 warnings.\n',
  ]);
  expect(result.stderr).toContain('dist/releases does not exist in this clone');
});

test('on GitHub, only the newest hundred releases and a hundred others cost requests of their own', async () => {
  const { repo, github, env } = await publishingTo('github');
  const head = repo.git('rev-parse', 'HEAD');
  const stream = Array.from({ length: 201 }, (_, n) => {
    const tag = `solo/v0.0.${n}`;
    const files = [{ name: 'solo', sha256: '0'.repeat(64) }];
    const message = formatTagMessage(tag, {
      build: NO_FACTS,
      notes: 'notes',
      previousTag: null,
      destinations: ['github'],
      files,
    });
    github.addRelease(tag);
    return `tag ${tag}\nfrom ${head}\ntagger S <s@example.invalid> ${n + 1} +0000\ndata ${message.length}\n${message}\n`;
  });
  execFileSync('git', ['fast-import', '--quiet'], {
    cwd: repo.remote.root,
    input: stream.join(''),
  });
  repo.remote.git('fetch', '-q', '.', 'refs/tags/*:refs/orb-release/*');
  const result = await repo.orb('audit --json', env);
  const { findings, left } = result.json();
  expect([findings.length, github.count('getReleaseByTag')]).toEqual([200, 200]);
  expect(left).toMatchObject([{ releases: 1 }]);
  expect(result.stderr).toMatch(/1 older release at .* left for a later run/);
  expect(findings[99]).toMatchObject({
    tag: 'solo/v0.0.101',
    message: expect.stringContaining('release.json is missing'),
  });
});
