import { spawnSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import {
  PRINT_TEXT,
  cargoRepo,
  outputOf,
  requestOf,
  scriptRunning,
  sharingALibrary,
} from '@orb/testing/build-fixtures';
import { type Files, scratchDirectory } from '@orb/testing/scratch';
import { expect, test } from 'vitest';
import { buildComponent } from '../build-component';

function repoWhoseScriptRuns(command: string, files: Files = {}) {
  return cargoRepo({
    ...sharingALibrary(),
    'lib/src/lib.rs': '',
    'app/src/main.rs': PRINT_TEXT,
    'app/build.rs': scriptRunning(command),
    'app/README.md': '',
    'app/tests/it.rs': '',
    '.gitignore': 'target',
    'docs/guide.txt': '',
    'schema/v1': 'one',
    ...files,
  });
}

const factsOf = async (command: string, files?: Files) =>
  (await buildComponent(requestOf(repoWhoseScriptRuns(command, files), 'app'))).facts;

test('what child processes read and list is recorded, with the links on the way', async () => {
  const repo = repoWhoseScriptRuns('cat ../current README.md ../other/Cargo.toml; ls ../docs');
  symlinkSync('schema/v1', join(repo.root, 'current'));
  repo.commit('feat: link');
  expect((await buildComponent(requestOf(repo, 'app'))).facts).toMatchObject({
    read: ['app/README.md', 'current', 'other/Cargo.toml', 'schema/v1'],
    listed: ['docs'],
  });
});

test.for([
  ['cargo itself', 'true'],
  ['git', 'git status --porcelain; git describe --dirty; git diff HEAD; git status -uall'],
  ['a cargo that the script runs', '$CARGO metadata --offline --format-version=1 | wc -l'],
])('nothing is recorded of what %s opens', async ([, command]) => {
  expect(await factsOf(command!)).toMatchObject({ read: [], listed: [] });
});

test('a folder that was searched for data stays recorded, though git listed it too', async () => {
  expect(await factsOf('git status -uall; cat ../schema/*')).toMatchObject({
    read: ['schema/v1'],
    listed: ['schema'],
  });
});

test('a large folder that was read whole is one entry', async () => {
  const pages = Object.fromEntries([...Array(30).keys()].map((n) => [`web/${n % 3}/${n}`, 'x']));
  expect(await factsOf('cat ../web/*/*', pages)).toMatchObject({ read: ['web'], listed: [] });
});

test('what the `package` command reads and `artifacts` ship is recorded', async () => {
  const request = requestOf(repoWhoseScriptRuns('true'), 'app');
  const options = { package: 'cp schema/v1 "$ORB_RELEASE_OUT/app.txt"', artifacts: ['docs/*'] };
  const { facts } = await buildComponent({
    ...request,
    component: { ...request.component, options },
  });
  expect(facts).toMatchObject({ read: ['docs/guide.txt', 'schema/v1'], listed: [] });
});

test('without access times there is a warning, and what cargo was told still counts', async (context) => {
  const cache = scratchDirectory('cache');
  // New files inherit this attribute, which acts as `noatime` does.
  if (spawnSync('chattr', ['+A', cache]).status !== 0) context.skip('chattr +A does not work here');
  const declared = ['../schema', '../local.toml'].map(
    (path) => `println!("cargo:rerun-if-changed=${path}");`,
  );
  const script = scriptRunning('cat ../schema/v1').replace('{', `{${declared.join('')}`);
  const request = requestOf(repoWhoseScriptRuns('', { 'app/build.rs': script }), 'app');
  const { files, facts } = await buildComponent({
    ...request,
    env: { ...process.env, XDG_CACHE_HOME: cache },
  });
  expect([outputOf(files), facts.read]).toEqual(['one', ['local.toml', 'schema']]);
  expect(request.reporter.lines.join()).toMatch(/warning: .*cannot be watched.*noatime/);
});
