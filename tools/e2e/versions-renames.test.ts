import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as api from '@orb/api';
import { describe, expect, test } from 'vitest';
import { RANDOM_BUILD } from '../testing/monorepo';
import { next, release, shipped } from '../testing/released';

const components = ['duo'];

/** Renames the package `solo` to `duo`, with its folder or without. */
function rename(repo, own = {}, folder = 'solo') {
  const edited = (path, edit) => ({ [path]: edit(readFileSync(join(repo.root, path), 'utf8')) });
  if (folder !== 'solo') repo.git('mv', 'solo', folder);
  repo.land('chore: rename', {
    ...edited(`${folder}/Cargo.toml`, (text) => text.replace('solo', 'duo')),
    ...edited('Cargo.lock', (text) => text.replace('solo', 'duo')),
    ...edited('Cargo.toml', (text) => text.replace('solo', folder)),
    ...edited('nx.json', (text) => {
      const json = JSON.parse(text);
      json.plugins[0].options.components = { duo: { build: RANDOM_BUILD, ...own } };
      return JSON.stringify(json);
    }),
  });
}

describe.concurrent('a renamed package', () => {
  test.each(['solo', 'moved'])(
    'in the folder %s is told of its earlier releases, and no other is',
    async (folder) => {
      const repo = shipped('0.0.7+KK');
      repo.change('solo');
      rename(repo, {}, folder);
      repo.change('foo');
      const hint = expect.stringMatching(
        /duo starts afresh.*solo.v0.0.7\+KK.*"formerNames": \["solo"\]/,
      );
      expect((await api.plan({ cwd: repo.root })).warnings).toEqual([hint]);
      expect((await repo.orb('release duo')).stderr).toEqual(hint);
    },
  );

  test('carries its versions on under formerNames, for every command', async () => {
    const repo = shipped('1.0.0+II', { versioning: 'conventional' });
    const cwd = repo.root;
    for (const orbRelease of ['JJ', 'KK']) {
      repo.change('solo');
      await release(repo, { orbRelease });
    }
    repo.change('solo', 'feat: before the move');
    rename(repo, { formerNames: ['solo'] }, 'duo');
    expect((await api.describe({ cwd, components })).tag).toBe('solo/v1.0.2+KK');
    await expect(next(repo, { components, releaseAs: '1.0.2' })).rejects.toMatchObject({
      code: 'version-used',
    });
    expect((await api.release({ cwd, components })).releases).toMatchObject([
      {
        tag: 'duo/v1.1.0+KK',
        previousTag: 'solo/v1.0.2+KK',
        reasons: [{ summary: 'renamed from solo' }],
      },
    ]);
    expect(await next(repo, { components })).toBe('unchanged since duo/v1.1.0+KK');

    const tagsOf = ({ releases }) => releases.map(({ tag }) => tag);
    const all = ['solo/v1.0.0+II', 'solo/v1.0.1+JJ', 'solo/v1.0.2+KK', 'duo/v1.1.0+KK'];
    expect(tagsOf(await api.list({ cwd, components }))).toEqual(all);
    expect(tagsOf(await api.list({ cwd })).sort()).toEqual(all.toSorted());
    expect((await repo.orb('changelog duo')).stdout).toMatch(
      /## v1.1.0.*before the move.*## solo.v1.0.2.*## solo.v1.0.0/s,
    );
    expect(tagsOf(await api.lock({ cwd, orbRelease: 'KK' }))).toEqual([all[3]]);
    expect(tagsOf(await api.lock({ cwd, orbRelease: 'JJ' }))).toEqual([all[1]]);
  });

  test('is not outranked from a branch that still has the old name', async () => {
    const repo = shipped('5.2.1+KK');
    rename(repo, { formerNames: ['solo'] });
    expect(await release(repo, { components })).toBe('duo/v6.0.0+KK');
    repo.git('switch', '-qc', 'release/old', 'HEAD~');
    repo.change('solo');
    expect(await release(repo)).toBe('solo/v5.2.2+KK');
  });

  test('is warned of a former name without releases, and refused one that is in use', async () => {
    const [typo, taken] = [shipped('0.0.7+KK'), shipped('0.0.7+KK')];
    rename(typo, { formerNames: ['sollo'] });
    expect((await api.plan({ cwd: typo.root })).warnings[0]).toMatch(/"sollo".*no release.*"solo"/);
    rename(taken, { formerNames: ['foo'] });
    expect(await release(taken, { components })).toBe('invalid-options');
  });
});
