import { TestRepo } from '@orb/testing/repo';
import { treesOf } from '@orb/testing/trees';
import { expect, test } from 'vitest';
import { withWatched } from './watched-inputs';

const NOTHING = {
  compare: async () => [],
  at: async () => ({
    explain: () => ({ counts: 'no', why: 'unknown' }),
    list: async () => ({ sources: [], files: [], packages: [] }),
  }),
};
const watched = {
  tag: 'app/v0.0.1',
  read: ['a/read.txt', 'a/ignored.txt', 'a/absent.txt', 'whole', 'module/inner.c'],
  listed: ['list'],
};
const rules = withWatched('app', NOTHING, watched, (path) => path.includes('ignored'));

test('what was read counts by its content, and what was listed by its names', async () => {
  const names = [
    'a/read.txt',
    'a/ignored.txt',
    'a/other.txt',
    'whole/deep/x',
    'wholesome',
    'list/kept',
    'list/gone',
    'list/sub/old',
  ];
  const repo = TestRepo.init(Object.fromEntries(names.map((name) => [name, '1'])));
  const added = [
    'a/absent.txt',
    'whole/new',
    'list/new',
    'list/sub/new',
    'list/folder/new',
    'list/ignored',
  ];
  repo.write(Object.fromEntries([...names, ...added].map((name) => [name, '2'])));
  repo.git('add', '-A');
  repo.git('rm', '-qf', 'list/gone');
  repo.git('update-index', '--add', '--cacheinfo', `160000,${'1'.repeat(40)},module`);
  repo.git('commit', '-qm', 'everything');
  const at = treesOf(repo);
  const files = [
    'a/absent.txt',
    'a/read.txt',
    'list/folder/new',
    'list/gone',
    'list/new',
    'module',
    'whole/deep/x',
    'whole/new',
  ];
  expect(await rules.compare(at('HEAD^'), at('HEAD'))).toEqual([
    { kind: 'files', chain: ['app'], files },
  ]);
});

test('each such input says that the build told of it', async () => {
  const inputs = await rules.at(undefined);
  expect(inputs.explain('whole/x')).toEqual({
    counts: 'yes',
    known: 'build',
    why: 'the build of app/v0.0.1 read it',
  });
  expect(inputs.explain('list/x')).toMatchObject({ counts: 'meaning', known: 'build' });
  expect(inputs.explain('a/other.txt').counts).toBe('no');
  expect((await inputs.list()).files.map(({ path }) => path)).toEqual([
    'a/absent.txt',
    'a/read.txt',
    'list',
    'module/inner.c',
    'whole',
  ]);
});
