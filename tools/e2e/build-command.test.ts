import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Monorepo, builtBy } from '../testing/monorepo';

const TELLING = builtBy(
  'test ! -e broken && echo "$ORB_RELEASE_TAG $ORB_RELEASE_OPTIMISE" > "$ORB_RELEASE_OUT/file"',
);

describe.concurrent('build', () => {
  test('gives the version that a release would, and tags nothing', async () => {
    const repo = Monorepo.create(TELLING);
    repo.git('tag', 'foo/v0.0.3+JJ');
    repo.git('push', '-q', '--tags');
    repo.change('foo');
    const built = async (clone: Monorepo, flags: string, env = {}) => {
      const { status, output } = await clone.orb(`build foo --out=out ${flags}`.trim(), env);
      expect(status, output).toBe(0);
      expect(readdirSync(join(clone.root, 'out'))).toEqual(['foo']);
      return readFileSync(join(clone.root, 'out/foo'), 'utf8').trim();
    };
    expect(await built(repo.freshClone('--depth=1'), '')).toBe('foo/v0.0.4+KK true');
    expect(await built(repo, '--prerelease=beta --no-lto')).toBe('foo/v0.0.4-beta.0+KK false');
    expect(await built(repo, '', { CI_MERGE_REQUEST_IID: '7' })).toBe('foo/v0.0.4+KK false');
    expect([repo.remote.tags(), repo.shelved()]).toEqual([['foo/v0.0.3+JJ'], []]);
  });

  test("that fails leaves none of the last build's files to be released", async () => {
    const repo = Monorepo.create(TELLING);
    repo.write({ 'out/notes.txt': 'Not ours' });
    await repo.orb('build foo solo --out=out');
    await repo.orb('build foo');
    const files = () =>
      ['out', 'dist/components'].map((f) => readdirSync(join(repo.root, f)).sort());
    expect(files()).toEqual([
      ['foo', 'notes.txt', 'solo'],
      ['.gitignore', 'foo'],
    ]);

    repo.write({ broken: '' });
    expect((await repo.orb('build foo --out=out')).status).toBe(1);
    expect((await repo.orb('build foo')).status).toBe(1);

    expect(files()).toEqual([['notes.txt', 'solo'], ['.gitignore']]);
  });

  test('of several goes on past one that fails', async () => {
    const repo = Monorepo.create(
      builtBy('test $ORB_RELEASE_COMPONENT != foo && echo > "$ORB_RELEASE_OUT/file"'),
    );
    const { status, stderr } = await repo.orb('build foo solo');
    expect([status, stderr]).toEqual([1, expect.stringContaining('The build of foo failed')]);
    expect(readdirSync(join(repo.root, 'dist/components/solo')).sort()).toEqual([
      'orb-release-build.json',
      'solo',
    ]);
  });

  test("never empties a folder of someone else's, and a dry run writes nothing", async () => {
    const repo = Monorepo.create(TELLING);
    expect((await repo.orb('build foo --dry-run --json')).json()).toMatchObject({
      builds: [{ component: 'foo', version: '0.0.1' }],
    });
    expect(existsSync(join(repo.root, 'dist'))).toBe(false);
    repo.write({ 'dist/components/foo/precious': '' });
    expect((await repo.orb('build foo')).stderr).toContain('[folder-in-use]');
    expect(readdirSync(join(repo.root, 'dist/components/foo'))).toEqual(['precious']);
  });
});
