import { execFileSync } from 'node:child_process';
import semver from 'semver';
import { expect, test } from 'vitest';
import { Monorepo, builtBy } from '../testing/monorepo';
import { succeeds } from '../testing/published';

function annotate(repo, name, date) {
  const env = { ...process.env, GIT_COMMITTER_DATE: `${date}T12:00:00Z` };
  execFileSync('git', ['tag', '-a', '-m', 'notes', name], { cwd: repo.root, env });
}

test('list is in SemVer order, marks what is yanked, and takes every filter', async () => {
  const repo = Monorepo.create({ yanked: { 'solo/v0.0.9+JJ': 'bricks the orb' } });
  const first = repo.git('rev-parse', 'HEAD');
  annotate(repo, 'solo/v0.0.9+JJ', '2020-01-01');
  repo.git('tag', 'foo/v0.0.1');
  repo.git('tag', 'solo/main/89afcc7');
  const fix = repo.change('solo');
  annotate(repo, 'solo/v0.0.10+KK', '2020-02-01');
  repo.git('checkout', '-q', '-b', 'side', first);
  const side = repo.change('solo');
  annotate(repo, 'solo/v0.0.10-beta.10+KK', '2020-03-01');
  annotate(repo, 'solo/v0.0.10-beta.9+KK', '2020-04-01');
  annotate(repo, 'solo/v0.0.10-rc.0', '2020-05-01');
  repo.git('checkout', '-q', 'main');

  const [a, b, c] = [first, side, fix].map((commit) => commit.slice(0, 8));
  expect((await repo.orb('list solo')).output)
    .toBe(`TAG                      DATE        ORB  COMMIT    SIGNER
solo/v0.0.9+JJ           2020-01-01  JJ   ${a}  -       yanked: bricks the orb
solo/v0.0.10-beta.9+KK   2020-04-01  KK   ${b}  -
solo/v0.0.10-beta.10+KK  2020-03-01  KK   ${b}  -
solo/v0.0.10-rc.0        2020-05-01  -    ${b}  -
solo/v0.0.10+KK          2020-02-01  KK   ${c}  -
`);
  expect((await succeeds(repo, 'list --orb-release=JJ')).releases).toEqual([
    {
      component: 'solo',
      version: '0.0.9',
      tag: 'solo/v0.0.9+JJ',
      orbRelease: 'JJ',
      date: '2020-01-01T12:00:00Z',
      commit: first,
      signer: null,
      signature: null,
      yanked: 'bricks the orb',
    },
  ]);
  for (const [flags, versions] of [
    ['--orb-release=false', '0.0.1 0.0.10-rc.0'],
    ['--prerelease', '0.0.10-beta.9 0.0.10-beta.10 0.0.10-rc.0'],
    ['--prerelease=rc', '0.0.10-rc.0'],
    [`--contains=${fix}`, '0.0.10'],
    ['--merged', '0.0.1 0.0.9 0.0.10'],
    ['solo --merged=side --orb-release=KK', '0.0.10-beta.9 0.0.10-beta.10'],
    ['--points-at', '0.0.10'],
    ['--points-at=solo/v0.0.9+JJ', '0.0.1 0.0.9'],
    ['foo-bar', ''],
  ]) {
    const { releases } = await succeeds(repo, `list ${flags}`);
    expect(releases.map(({ version }) => version).join(' '), flags).toBe(versions);
  }
  expect((await repo.orb('list sollo')).stderr).toContain('Did you mean "solo"?');
  expect((await repo.orb('list --contains=nothing')).stderr).toContain('unknown-revision');
});

test("describe gives valid SemVer from the component's own tags", async () => {
  const repo = Monorepo.create();
  const described = async () => {
    const version = (await repo.orb('describe foo')).stdout.trimEnd();
    expect(semver.parse(version), version).not.toBeNull();
    return version.replace(repo.git('rev-parse', 'HEAD').slice(0, 8), 'HASH');
  };
  repo.git('tag', 'foo-bar/v7.0.0+KK');
  expect(await described()).toBe('0.0.0+1.gHASH');
  repo.git('tag', 'foo/v5.2.1-0123456');
  expect(await described()).toBe('5.2.1-g0123456');
  repo.git('tag', 'foo/v5.2.1+KK');
  repo.write({ untracked: '' });
  expect(await described()).toBe('5.2.1');
  repo.write({ 'foo/src/main.rs': '' });
  expect(await described()).toBe('5.2.1+0.gHASH.dirty');
  repo.change('foo');
  expect(await succeeds(repo, 'describe foo')).toMatchObject({
    tag: 'foo/v5.2.1+KK',
    distance: 1,
    dirty: false,
  });

  repo.git('tag', 'foo/v6.0.0+KK');
  repo.git('checkout', '-q', '-b', 'maintenance', 'HEAD~');
  repo.change('solo');
  repo.git('tag', 'foo/v5.2.2+KK');
  expect(await described()).toBe('5.2.2');
  repo.git('merge', '-q', '--no-edit', 'main');
  expect(await described()).toBe('6.0.0+2.gHASH');
});

test('a shallow clone is refused until --fetch gets the history', async () => {
  const repo = Monorepo.create();
  repo.git('push', '-q', 'origin', 'HEAD:refs/tags/solo/v0.0.3+KK');
  repo.change('solo');
  const clone = repo.freshClone('--depth=1');
  expect((await clone.orb('describe solo')).stderr).toContain('--fetch');
  expect((await clone.orb('describe solo --fetch')).stdout).toMatch(/^0\.0\.3\+1\.g/);
});

test('changelog gives the notes of our tags, and works out those of older ones', async () => {
  const repo = Monorepo.create({ ...builtBy(), yanked: { 'solo/v0.0.2+JJ': 'bricks <the> orb' } });
  annotate(repo, 'solo/v0.0.1+JJ', '2020-01-01');
  repo.change('foo', 'feat: not about solo');
  repo.change('solo', 'fix: an old fault');
  repo.git('tag', 'solo/v0.0.2+JJ');
  repo.git('push', '-q', '--tags');
  repo.change('solo', 'feat: something new');
  await succeeds(repo, 'release solo');
  const { stdout } = await repo.orb('changelog solo');
  expect(stdout.replace(/ \([\da-f-]{8,10}\)$/gm, '').split('\n\n')).toEqual([
    '# solo',
    '## v0.0.3+KK',
    '### Features',
    '- something new',
    '## v0.0.2+JJ',
    '**Yanked:** bricks &lt;the> orb',
    '### Fixes',
    '- an old fault',
    '## v0.0.1+JJ',
    '### Features',
    '- start\n',
  ]);
  expect(stdout).toContain('## v0.0.1+JJ (2020-01-01)');
  expect((await repo.orb('changelog foo')).stdout).toBe('# foo\n\nNo releases.\n');
});

test('changelog does not repeat the history for tags on squashed branches, named by hash, or of a removed crate', async () => {
  const repo = Monorepo.create();
  repo.git('checkout', '-q', '-b', 'squashed');
  repo.change('solo', 'on a branch');
  annotate(repo, 'solo/v0.1.0-beta.0', '2020-01-01');
  repo.git('checkout', '-q', 'main');
  repo.change('solo', 'second');
  annotate(repo, 'solo/v0.1.0-beta.1', '2020-02-01');
  repo.change('solo', 'third');
  annotate(repo, 'solo/v0.1.0-a17efbf', '2020-03-01');
  repo.commit('chore: drop solo', {
    solo: null,
    'Cargo.toml': '[workspace]\nmembers = ["foo", "foo-bar", "shared"]\n',
  });
  const { releases } = await succeeds(repo, 'changelog solo');
  expect(
    releases.map(({ version, notes }) => [version, ...notes.match(/(?<=^- ).*(?= \()/gm)]),
  ).toEqual([
    ['0.1.0-beta.1', 'second'],
    ['0.1.0-beta.0', 'start', 'on a branch'],
    ['0.1.0-a17efbf', 'third'],
  ]);
});
