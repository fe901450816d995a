import { existsSync, mkdirSync, readFileSync, readdirSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { LIMITS } from '@orb/core';
import { describe, expect, test } from 'vitest';
import { publishingTo, sha256, succeeds } from '../testing/published';
import { orbRelease } from '../testing/run';
import { scratchDirectory, writeFiles } from '../testing/scratch';

const [FOO, SOLO] = ['foo/v0.0.1+KK', 'solo/v0.0.1+KK'];
const tree = (folder) => readdirSync(folder, { recursive: true }).sort();

/** Downloads in a folder that holds only the lock file, outside any clone. */
async function download(lock, env = {}, flags = [], cwd = scratchDirectory()) {
  writeFiles(cwd, { 'orb.lock': typeof lock === 'string' ? lock : JSON.stringify(lock) });
  const result = await orbRelease(
    cwd,
    ['download', '--lock=orb.lock', '--out=out', '--json', ...flags],
    env,
  );
  return { ...result, cwd, code: result.json().error?.code };
}

describe.each(['directory', 'github'])('from a %s destination', (name) => {
  test('a lock file gives the same bytes without a clone, or nothing at all', async () => {
    const { repo, env, places } = await publishingTo(name);
    const place = places[name];
    await succeeds(repo, 'release foo solo', env);
    const clone = repo.freshClone();
    expect((await clone.orb('lock KK --out=orb.lock', env)).stdout).toBe(
      'Locked 2 releases of KK in orb.lock.\n',
    );
    const lock = readFileSync(join(clone.root, 'orb.lock'), 'utf8');
    expect((await repo.orb('lock KK', env)).stdout).toBe(lock);
    const [commit, bytes] = [repo.git('rev-parse', 'HEAD'), place.read(SOLO, 'solo')];
    expect(JSON.parse(lock)).toMatchObject({
      formatVersion: 1,
      orbRelease: 'KK',
      sources: [{ type: name }],
      releases: [
        { tag: FOO },
        {
          component: 'solo',
          version: '0.0.1',
          tag: SOLO,
          commit,
          files: [{ name: 'solo', size: 2048, sha256: sha256(bytes) }],
        },
      ],
    });

    await succeeds(repo, 'release solo --force', env);
    const { cwd, status } = await download(lock, env);
    const files = ['foo', 'foo/foo', 'solo', 'solo/solo'];
    expect([status, tree(join(cwd, 'out'))]).toEqual([0, files]);
    expect(readFileSync(join(cwd, 'out/solo/solo'))).toEqual(bytes);

    // The first file is sound, and must not appear either.
    place.write(SOLO, { solo: Buffer.alloc(2048) });
    const failed = await download(lock, env);
    expect([failed.status, failed.code, tree(failed.cwd)]).toEqual([
      1,
      'download-failed',
      ['orb.lock'],
    ]);
    place.write(SOLO, { solo: null });
    expect((await download(lock, env, [], cwd)).status).toBe(1);
    expect([tree(join(cwd, 'out')), readFileSync(join(cwd, 'out/solo/solo'))]).toEqual([
      files,
      bytes,
    ]);
  });
});

test('lock takes the newest of its suffix that is not yanked, and a yanked number stays used', async () => {
  const { repo, configure } = await publishingTo('directory');
  await succeeds(repo, 'release solo');
  await succeeds(repo, 'release solo --force');
  await succeeds(repo, 'release solo foo --force --orb-release=LL');
  const locked = async (flags) =>
    (await succeeds(repo, `lock ${flags}`)).releases.map(({ tag }) => tag);
  expect(await locked('LL')).toEqual(['foo/v0.0.1+LL', 'solo/v0.0.3+LL']);

  configure({ yanked: { 'solo/v0.0.2+KK': 'bricks the orb', 'solo/v0.0.3+LL': 'too' } });
  await succeeds(repo, 'release solo --force --prerelease=beta');
  repo.git('push', '-q', 'origin', 'HEAD:refs/tags/solo/a-branch/v1.0.0+KK');
  const result = await repo.orb('lock KK');
  expect(result.json().releases).toMatchObject([{ tag: SOLO }]);
  expect(result.stderr).toContain('Left out, with no release for KK: foo.');
  expect(await locked('KK --prerelease=beta')).toEqual(['solo/v0.0.4-beta.0+KK']);

  const fetched = await repo.orb('download solo/v0.0.2+KK --out=got');
  expect([fetched.stderr, tree(join(repo.root, 'got'))]).toEqual([
    'warning: solo/v0.0.2+KK is yanked: bricks the orb\n',
    ['solo'],
  ]);
  expect((await repo.orb('verify solo/v0.0.2+KK')).stdout).toContain('yanked: bricks the orb');
  for (const [args, code] of [
    ['lock MM', 'nothing-to-lock'],
    ['lock kk', 'usage'],
    ['lock KK --prerelease=beta.0', 'usage'],
    ['download', 'usage'],
  ]) {
    expect((await repo.orb(`${args} --json`)).json().error.code, args).toBe(code);
  }
});

test('a damaged source gives way to the next, and a host that only the lock names gets no token', async () => {
  const { repo, github, env, places } = await publishingTo('directory', 'github');
  await succeeds(repo, 'release solo', env);
  const lock = await succeeds(repo, 'lock KK', env);
  places.directory.write(SOLO, { solo: 'other', 'release.json': '{' });
  expect(await succeeds(repo, 'lock KK', env)).toEqual(lock);

  github.requests.length = 0;
  const { cwd, stderr } = await download(lock, { GITHUB_TOKEN: github.token });
  expect(readFileSync(join(cwd, 'out/solo/solo'))).toEqual(places.github.read(SOLO, 'solo'));
  expect(stderr).toMatch(/gets no token[^]*solo: expected/);
  expect(new Set(github.requests.map(({ authorization }) => authorization))).toEqual(
    new Set([undefined]),
  );
  github.settings.private = true;
  expect((await download(lock, env)).status).toBe(0);
});

test('no name from a host or in release.json writes outside the folder', async () => {
  const { repo, env, places } = await publishingTo('github');
  repo.git('push', '-q', 'origin', `HEAD:refs/tags/${SOLO}`);
  places.github.write(SOLO, { solo: '#!/bin/sh\n' });
  const sound = await repo.orb(`download ${SOLO} --out=got`, env);
  expect(sound.stderr).toContain('pins no checksums');
  expect(statSync(join(repo.root, 'got/solo')).mode & 0o777).toBe(0o755);

  const record = {
    formatVersion: 1,
    component: 'solo',
    version: '0.0.1',
    tag: SOLO,
    commit: repo.git('rev-parse', 'HEAD'),
    orbRelease: 'KK',
    previousTag: null,
    files: [{ name: '../escape', size: 1, sha256: sha256('x') }],
  };
  for (const files of [{ '../escape': 'x' }, { 'release.json': JSON.stringify(record) }]) {
    places.github.write(SOLO, files);
    const { status, stderr } = await repo.orb(`download ${SOLO} --out=got`, env);
    expect([status, stderr]).toEqual([1, expect.stringContaining('plain file name')]);
    places.github.write(SOLO, { '../escape': null });
  }
  expect(existsSync(join(repo.root, 'escape'))).toBe(false);
});

describe('a lock file', () => {
  const file = { name: 'solo', size: 5, sha256: sha256('bytes') };
  const release = {
    component: 'solo',
    version: '0.0.1',
    tag: SOLO,
    commit: '1'.repeat(40),
    files: [file],
  };
  function sample(changes = {}) {
    const path = scratchDirectory();
    writeFiles(path, { [`${SOLO}/solo`]: 'bytes' });
    const sources = [{ type: 'directory', path }];
    return { formatVersion: 1, orbRelease: 'KK', sources, releases: [{ ...release, ...changes }] };
  }
  const named = (...names) => sample({ files: names.map((name) => ({ ...file, name })) });

  test('that is malformed, too large or of another format is refused before anything is written', async () => {
    for (const [lock, code] of [
      [named('../../escape'), 'invalid-document'],
      [named('..\\escape'), 'invalid-document'],
      [named('..'), 'invalid-document'],
      [named(), 'invalid-document'],
      [named('solo', 'SOLO'), 'duplicate-artifact'],
      [sample({ component: '..', tag: '../v0.0.1' }), 'invalid-document'],
      [sample({ tag: `../${SOLO}` }), 'invalid-document'],
      [sample({ files: [{ ...file, size: 4 }] }), 'download-failed'],
      [sample({ files: [{ ...file, size: 6 }] }), 'download-failed'],
      [{ ...sample(), releases: [] }, 'invalid-document'],
      [{ ...sample(), releases: [release, release] }, 'invalid-document'],
      [{ ...sample(), formatVersion: 2 }, 'unknown-format'],
      [JSON.stringify(sample()) + ' '.repeat(LIMITS.documentBytes), 'too-large'],
      ['{', 'invalid-document'],
    ]) {
      const result = await download(lock);
      expect([result.status, result.code, tree(result.cwd)]).toEqual([1, code, ['orb.lock']]);
    }
  });

  test('is read from a mirror with --from, and never written through a link', async () => {
    const [cwd, outside, lock] = [scratchDirectory(), scratchDirectory(), sample()];
    const flags = [`--from=${lock.sources[0].path}`];
    const attempt = () =>
      download({ ...lock, sources: [{ type: 'directory', path: 'gone' }] }, {}, flags, cwd);
    mkdirSync(join(cwd, 'out'));
    symlinkSync(outside, join(cwd, 'out/solo'));
    expect((await attempt()).code).toBe('folder-in-use');
    writeFiles(cwd, { out: null, 'out/solo/solo/inner': '' });
    expect((await attempt()).code).toBe('folder-in-use');
    writeFiles(cwd, { 'out/solo/solo': null });
    symlinkSync(join(outside, 'target'), join(cwd, 'out/solo/solo'));
    expect((await attempt()).json().files).toEqual([
      { ...file, tag: SOLO, path: join(cwd, 'out/solo/solo') },
    ]);
    expect(tree(outside)).toEqual([]);
  });
});
