import { execFileSync } from 'node:child_process';
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { CRATES, Monorepo, RANDOM_BUILD, builtBy, nxJson } from '../testing/monorepo';
import { requirePrograms } from '../testing/programs';
import { scratchDirectory, writeFiles } from '../testing/scratch';

async function released(repo, args) {
  const result = await repo.orb(`release ${args} --json`);
  expect(result.status, result.stderr).toBe(0);
  return result.json().releases.map(({ tag }) => tag);
}

describe.concurrent('a release', () => {
  test('through nx builds with cargo, tags, and publishes with checksums', async (context) => {
    requirePrograms(context, 'cargo', 'sha256sum');
    const repo = Monorepo.create({ destinations: undefined });
    const result = await repo.nx('release-component foo');
    expect(result.status, result.output).toBe(0);

    const tag = 'foo/v0.0.1+KK';
    const cwd = join(repo.root, 'dist/releases', tag);
    expect(readdirSync(cwd).sort()).toEqual(['SHA256SUMS', 'foo', 'foo.sha256', 'release.json']);
    const line = execFileSync('sha256sum', ['foo'], { cwd, encoding: 'utf8' });
    expect(readFileSync(join(cwd, 'foo.sha256'), 'utf8')).toBe(line);
    expect(execFileSync(join(cwd, 'foo'), { encoding: 'utf8' })).toBe('foo 0.0.1\n');
    expect(repo.remote.git('cat-file', 'tag', tag)).toContain(line.trim());
    expect(repo.remote.git('rev-parse', 'refs/orb-release/foo/v0.0.1')).toBe(
      repo.git('rev-parse', tag),
    );
    expect(JSON.parse(readFileSync(join(cwd, 'release.json'), 'utf8'))).toEqual({
      formatVersion: 1,
      component: 'foo',
      version: '0.0.1',
      tag,
      commit: repo.git('rev-parse', 'HEAD'),
      orbRelease: 'KK',
      previousTag: null,
      files: [
        { name: 'foo', size: readFileSync(join(cwd, 'foo')).length, sha256: line.slice(0, 64) },
      ],
    });
    expect(repo.git('status', '--porcelain')).toBe('');

    const again = await repo.nx('release-component foo');
    expect([again.status, again.stdout]).toEqual([
      0,
      expect.stringContaining(`unchanged since ${tag}`),
    ]);
    expect(repo.remote.tags()).toEqual([tag]);
  });

  test('covers what changed, with notes from the commits that touched its inputs', async () => {
    const repo = Monorepo.create();
    expect(await released(repo, '--affected')).toHaveLength(3);
    repo.change('shared', 'feat(shared): answer better');
    repo.land('docs: explain foo', { 'foo/README.md': 'Foo\n' });
    repo.land('style: comment the lockfile', {
      'Cargo.lock': `# A comment\n${repo.git('show', 'HEAD:Cargo.lock')}\n`,
    });
    repo.change('foo', 'Just a sentence');
    expect(await released(repo, '--affected --orb-release=LL')).toEqual([
      'foo/v0.0.2+LL',
      'foo-bar/v0.0.2+LL',
    ]);
    const notes = (tag) => repo.remote.git('cat-file', 'tag', tag).match(/^- .*(?= \()/gm);
    expect(notes('foo/v0.0.2+LL')).toEqual(['- **shared:** answer better', '- Just a sentence']);
    expect(notes('foo-bar/v0.0.2+LL')).toEqual(['- **shared:** answer better']);
  });

  test('takes a channel, a version, force, and no suffix', async () => {
    const repo = Monorepo.create({ ...builtBy(), orbRelease: false });
    expect(await released(repo, 'solo --prerelease=beta')).toEqual(['solo/v0.0.1-beta.0']);
    expect(await released(repo, 'solo --prerelease=beta')).toEqual([]);
    expect(await released(repo, 'solo')).toEqual(['solo/v0.0.1']);
    expect(await released(repo, 'solo --force')).toEqual(['solo/v0.0.2']);
    repo.change('solo');
    expect(await released(repo, 'solo --release-as=3.1.4 --orb-release=JJ')).toEqual([
      'solo/v3.1.4+JJ',
    ]);
  });

  test('follows commit types under conventional versioning, but only inputs decide whether', async () => {
    const repo = Monorepo.create({
      components: { solo: { build: RANDOM_BUILD, versioning: 'conventional' } },
    });
    repo.git('tag', 'solo/v1.2.3');
    repo.git('push', '-q', '--tags');
    repo.change('foo', 'feat!: not about solo');
    expect(await released(repo, 'solo')).toEqual([]);
    for (const [message, version] of [
      ['docs: a', '1.2.4'],
      ['feat: b', '1.3.0'],
      ['fix!: c', '2.0.0'],
    ]) {
      repo.change('solo', message);
      expect(await released(repo, 'solo')).toEqual([`solo/v${version}+KK`]);
    }
  });

  test('of a hotfix comes from a maintenance branch', async () => {
    const repo = Monorepo.create({ ...builtBy(), branches: ['main', 'maintenance/*'] });
    await released(repo, 'solo --release-as=5.2.1');
    repo.change('solo');
    expect(await released(repo, 'solo')).toEqual(['solo/v6.0.0+KK']);
    repo.git('checkout', '-q', '-b', 'maintenance/5', 'HEAD~');
    repo.change('solo');
    expect(await released(repo, 'solo --release-as=5.2.2')).toEqual(['solo/v5.2.2+KK']);
  });

  test('with no remote tags locally and says so', async () => {
    const repo = Monorepo.create();
    repo.git('remote', 'remove', 'origin');
    const result = await repo.orb('release solo');
    expect([result.status, result.stdout]).toEqual([0, expect.stringContaining('no remote')]);
    expect([repo.tags(), repo.remote.tags()]).toEqual([['solo/v0.0.1+KK'], []]);
    expect(repo.shelved()).toContain('solo/v0.0.1+KK/solo.sha256');
  });

  test('needs no nx.json, and with --artifacts builds nothing', async () => {
    const repo = Monorepo.create();
    repo.land('chore: drop nx', { 'nx.json': null, 'solo/src/main.rs': 'does not compile' });
    const folder = scratchDirectory();
    writeFiles(folder, { 'firmware.bin': 'bytes' });
    expect(await released(repo, `solo --orb-release=KK --artifacts=${folder}`)).toEqual([
      'solo/v0.0.1+KK',
    ]);
    expect(readFileSync(join(repo.root, 'dist/releases/solo/v0.0.1+KK/firmware.bin'), 'utf8')).toBe(
      'bytes',
    );
  });

  test("from a folder of several components' files names those that it leaves out", async () => {
    const [repo, folder] = [Monorepo.create(), scratchDirectory()];
    writeFiles(folder, { solo: '1', foo: '2', 'firmware.bin': '3' });
    const { stderr } = await repo.orb(`release solo --artifacts=${folder}`);
    expect(stderr).toMatch('Left out, as named after no component: firmware.bin.');
    expect(repo.shelved().filter((path) => /firmware|foo|solo$/.test(path))).toEqual([
      'solo/v0.0.1+KK/solo',
    ]);
  });
});

describe.concurrent('a dry run', () => {
  test('reads at a glance, uses no network and changes nothing', async () => {
    const repo = Monorepo.create({ destinations: undefined });
    for (const name of ['foo', 'solo']) repo.git('tag', `${name}/v0.0.3+JJ`);
    const head = repo.change('shared');
    repo.git('remote', 'set-url', 'origin', join(repo.root, 'nowhere'));
    const state = () =>
      execFileSync('find', ['.', '-printf', '%p %s %T@\n'], { cwd: repo.root, encoding: 'utf8' });
    const before = state();
    const result = await repo.orb('release foo solo --dry-run');
    expect(result.output)
      .toBe(`Plan for ${head.slice(0, 8)}: 1 to release, 1 skipped. Nothing has been changed.

foo
  last   foo/v0.0.3+JJ
  next   foo/v0.0.4+KK
  why    foo → shared: 1 file
  files  foo

skipped  solo  unchanged since solo/v0.0.3+JJ

Tags would be pushed to origin. Files would go to dist/releases.
`);
    expect(state()).toBe(before);
  });

  test('passes over the options of a crate that is not committed yet, but not over a misspelt name', async () => {
    const repo = Monorepo.create();
    repo.write({
      'Cargo.toml': CRATES['Cargo.toml'].replace('"solo"', '"solo", "fresh"'),
      'fresh/Cargo.toml': '[package]\nname = "fresh"\n',
      'fresh/src/main.rs': '',
    });
    const planWith = (name) => {
      repo.write({ 'nx.json': nxJson({ components: { [name]: { release: false } } }) });
      return repo.orb('release solo --dry-run');
    };
    expect((await planWith('fresh')).stdout).toContain('1 to release');
    expect((await planWith('fersh')).stderr).toContain('error[invalid-options]');
  });

  test('is one even when npm swallows the flag', async () => {
    const repo = Monorepo.create();
    const result = await repo.orb('release solo', { npm_config_dry_run: 'true' });
    expect([result.stdout, repo.remote.tags()]).toEqual([
      expect.stringContaining('Nothing has been changed'),
      [],
    ]);
  });
});
