import { readFileSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { APP, cargoRepo, requestFor, sharingALibrary } from '@orb/testing/build-fixtures';
import { TestRepo } from '@orb/testing/repo';
import { expect, test } from 'vitest';
import { buildComponent } from '../build-component';

const FILES = {
  'app/own': '',
  'schema/v1': 'one',
  'docs/guide': 'x',
  'web/a.js': '',
  '.gitignore': 'target',
};

function requestWith(repo: TestRepo, command: string) {
  const options = { build: `(${command}) > "$ORB_RELEASE_OUT/app"` };
  return { ...requestFor(repo), component: { ...APP, options } };
}

/** Git opens a file that is as new as its index, to be sure. */
function age(repo: TestRepo): TestRepo {
  for (const path of repo.git('ls-files').split('\n')) utimesSync(join(repo.root, path), 1e9, 1e9);
  return repo;
}

test('what a command reads and lists is recorded each time, and git finds nothing changed', async () => {
  const repo = TestRepo.init(FILES);
  readFileSync(join(repo.root, 'docs/guide'));
  for (let round = 0; round < 2; round++) {
    const { facts } = await buildComponent(requestWith(repo, 'cat app/own schema/v1; ls web'));
    expect(facts).toMatchObject({ read: ['schema/v1'], listed: ['web'] });
  }
  expect(repo.git('diff-files', '--name-only')).toBe('');
});

test('what git and cargo open for themselves is not', async () => {
  const repo = age(cargoRepo({ ...sharingALibrary(), ...FILES }));
  const command =
    'git status; git describe --always --dirty; cargo metadata --format-version=1; cat schema/v1';
  const { facts } = await buildComponent(requestWith(repo, command));
  expect(facts).toMatchObject({ read: ['schema/v1'], listed: ['schema'] });
});

test('a command that reads the whole checkout is warned of, and records nothing', async () => {
  const repo = TestRepo.init(Object.fromEntries([...Array(25).keys()].map((n) => [`f${n}`, 'x'])));
  const request = requestWith(repo, 'cat f*');
  expect((await buildComponent(request)).facts.read).toEqual([]);
  expect(request.reporter.lines.join()).toMatch(/warning: .*read every file/);
});

test("commands run in the order asked, at the commit's time", async () => {
  const repo = TestRepo.init(FILES);
  const builds = [1, 2, 3, 4].map((n) =>
    buildComponent(requestWith(repo, `echo ${n} >> log; echo $SOURCE_DATE_EPOCH`)),
  );
  const [first] = await Promise.all(builds);
  expect(readFileSync(join(repo.root, 'log'), 'utf8')).toBe('1\n2\n3\n4\n');
  expect(readFileSync(first!.files[0]!.path, 'utf8').trim()).toBe(
    repo.git('log', '-1', '--format=%ct'),
  );
});
