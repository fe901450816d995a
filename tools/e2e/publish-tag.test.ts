import { existsSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Monorepo, RANDOM_BUILD, builtBy } from '../testing/monorepo';
import { type Files, scratchDirectory, writeFiles } from '../testing/scratch';

const TAG = 'foo/v0.0.7+KK';

/** A repository with lightweight tags, as a person pushes them. */
function tagged(options = builtBy(), ...tags: string[]): Monorepo {
  const repo = Monorepo.create(options);
  repo.change('foo', 'fix(foo): mend it');
  for (const tag of [TAG, ...tags]) repo.git('tag', tag);
  repo.git('push', '-q', '--tags');
  return repo;
}

function artifacts(files: Files): string {
  const folder = scratchDirectory('artifacts');
  writeFiles(folder, files);
  return `--artifacts=${folder}`;
}

function publishedNames(repo: Monorepo, tag: string): string[] {
  const record = JSON.parse(readFileSync(join(repo.shelf, tag, 'release.json'), 'utf8'));
  return record.files.map(({ name }) => name);
}

describe.concurrent('publish', () => {
  test("builds the CI's tag in a depth-1 checkout, and nothing once it is published", async () => {
    const log = join(scratchDirectory(), 'log');
    const repo = tagged(builtBy(`echo "$ORB_RELEASE_TAG" >> ${log} && ${RANDOM_BUILD}`));
    const checkout = () => repo.freshClone('--depth=1', `--branch=${TAG}`);
    const refs = repo.remote.git('show-ref');

    const first = await checkout().orb('publish --json', { GITHUB_REF: `refs/tags/${TAG}` });
    const second = await checkout().orb('publish --json', { CI_COMMIT_TAG: TAG });

    expect(first.json(), first.stderr).toMatchObject({ tag: TAG, status: 'published' });
    expect([second.status, second.json()]).toMatchObject([0, { status: 'already-published' }]);
    expect(readFileSync(log, 'utf8')).toBe(`${TAG}\n`);
    expect(publishedNames(repo, TAG)).toEqual(['foo']);
    expect(repo.remote.git('show-ref')).toBe(refs);
  });

  test("takes only its component's files from a folder of everyone's", async () => {
    const other = 'foo-bar/v0.0.1+KK';
    const flavors = [{ name: 'bar', features: [] }];
    const repo = tagged({ components: { foo: { flavors } } }, other);
    const foos = ['foo', 'foo-0.0.7.tar.gz', 'foo.deb', 'foo_aarch64', 'foo_bar_x86_64'];
    const others = ['foo-bar', 'foo-bar.deb', 'foo-bar_aarch64', 'foo_bar_0.0.1_arm64.deb'];
    const given = artifacts({
      ...Object.fromEntries([...foos, ...others, 'solo', 'foo-baz', 'foot'].map((n) => [n, n])),
      foo: '\x7fELF',
      'foo-bar-nested/notes.txt': '',
    });

    const { stderr } = await repo.orb(`publish --tag=${TAG} ${given}`, {
      GITHUB_REF: `refs/tags/${other}`,
    });
    await repo.orb(`publish --tag=refs/tags/${other} ${given}`);

    expect(publishedNames(repo, TAG)).toEqual(foos);
    expect(publishedNames(repo, other)).toEqual(others);
    expect(stderr).toMatch(/named after no component: .*foo-baz, foot/);
    const mode = (name: string) => statSync(join(repo.shelf, TAG, name)).mode & 0o111;
    expect([mode('foo'), mode('foo.deb')]).toEqual([0o111, 0]);
  });

  test('refuses what is no release tag, or has no files of its own', async () => {
    const repo = tagged(builtBy(), 'shared/v1.0.0', 'solo/v0.0.1+JJ', 'solo/v0.0.1+KK');
    repo.git('tag', 'foo/v0.0.8+KK');
    const badSum = { foo: '1', 'foo.sha256': `${'0'.repeat(64)}  foo\n` };
    for (const [args, ref, code] of [
      ['', 'refs/heads/main', 'not-a-release-tag'],
      ['', `refs/heads/${TAG}`, 'not-a-release-tag'],
      ['', 'refs/tags/foo/main/89afcc7', 'not-a-release-tag'],
      ['', undefined, 'usage'],
      ['solo', `refs/tags/${TAG}`, 'wrong-tag'],
      ['--tag=foo/v0.0.8+KK', undefined, 'unknown-tag'],
      ['--tag=shared/v1.0.0', undefined, 'not-a-binary'],
      ['--tag=solo/v0.0.1+KK', undefined, 'version-used'],
      [artifacts({ 'foo-bar': '', 'foo-bar_x86_64': '' }), `refs/tags/${TAG}`, 'no-artifact'],
      [artifacts(badSum), `refs/tags/${TAG}`, 'wrong-artifacts'],
    ] as const) {
      const { status, stderr } = await repo.orb(`publish ${args}`.trim(), { GITHUB_REF: ref });
      expect([status, stderr]).toEqual([
        code === 'usage' ? 2 : 1,
        expect.stringContaining(`[${code}]`),
      ]);
    }
    repo.change('foo');
    expect((await repo.orb(`publish --tag=${TAG}`)).stderr).toContain('[wrong-commit]');
    expect(repo.shelved()).toEqual([]);
  });

  test('never replaces files, nor calls a tag published that has since moved', async () => {
    const repo = tagged();
    const publish = (bytes: string) =>
      repo.orb(`publish --tag=${TAG} ${artifacts({ foo: bytes })}`);
    expect((await publish('first')).stdout).toContain(`Published ${TAG}`);
    expect((await publish('first')).stdout).toContain('already published');
    expect((await publish('second')).stderr).toContain('[bytes-differ]');

    repo.change('foo');
    repo.git('push', '-qf', 'origin', `HEAD:refs/tags/${TAG}`);

    expect((await repo.orb(`publish --tag=${TAG}`)).stderr).toContain('[tag-mismatch]');
    expect(readFileSync(join(repo.shelf, TAG, 'foo'), 'utf8')).toBe('first');
  });

  test('through nx takes what nx build-component built for the tag at HEAD', async () => {
    const repo = tagged(builtBy('echo "$ORB_RELEASE_VERSION" > "$ORB_RELEASE_OUT/file"'));
    const built = await repo.nx('build-component foo');
    expect(built.status, built.output).toBe(0);
    expect([existsSync(repo.shelf), repo.git('status', '--porcelain')]).toEqual([false, '']);

    const published = await repo.nx('publish-component foo --artifacts=dist/components');

    expect(published.status, published.output).toBe(0);
    expect(publishedNames(repo, TAG)).toEqual(['foo']);
    expect(readFileSync(join(repo.shelf, TAG, 'foo'), 'utf8')).toBe('0.0.7\n');
  });
});
