import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { COMMANDS } from '@orb/cli';
import { expect, test } from 'vitest';
import { PROJECT_ROOT } from '../build/bundle';
import { Monorepo } from '../testing/monorepo';
import { succeeds } from '../testing/published';
import { run } from '../testing/run';

/** Runs a module that imports the packed package. */
function script(repo, text) {
  return run(repo.root, process.execPath, ['--input-type=module', '-e', text]);
}

/** What each call resolves to, or the error that it throws. Nothing else may be printed. */
async function answers(repo, ...calls) {
  const result = await script(
    repo,
    `import * as api from 'nx-orb-release/api';
    const failure = (error) => ({ ours: error instanceof api.ReleaseError, ...error, message: error.message });
    const all = [];
    for (const [name, options] of ${JSON.stringify(calls)}) all.push(await api[name](options).catch(failure));
    console.log(JSON.stringify(all));`,
  );
  expect([result.status, result.stderr]).toEqual([0, '']);
  return result.json();
}

test("the manual's example makes a release", async () => {
  const repo = Monorepo.create();
  const [, example] = /```js\n(.*?)```/s.exec(
    readFileSync(join(PROJECT_ROOT, 'docs/api.md'), 'utf8'),
  );
  expect((await script(repo, example)).output).toBe('Released foo/v0.0.1-beta.0+KK\n');
  expect(repo.remote.tags()).toEqual(['foo/v0.0.1-beta.0+KK']);
});

test('there is a function for each command, which answers as the command does', async () => {
  const repo = Monorepo.create();
  const tag = 'solo/v0.0.1+KK';
  const components = ['solo'];
  const [released, ...documents] = await answers(
    repo,
    ['release', { components }],
    ['plan', { orbRelease: false }],
    ['inputs', { components, path: 'solo/src/main.rs' }],
    ['list', { merged: true }],
    ['verify', { tag }],
    ['lock', { orbRelease: 'KK' }],
  );
  expect(released.releases).toMatchObject([{ tag }]);
  const commands = [
    'plan --orb-release=false',
    'inputs solo --path=solo/src/main.rs',
    'list --merged',
    `verify ${tag}`,
    'lock KK',
  ];
  expect(documents).toEqual(await Promise.all(commands.map((args) => succeeds(repo, args))));

  const listing = `import * as api from 'nx-orb-release/api'; console.log(JSON.stringify(Object.keys(api)));`;
  expect((await script(repo, listing)).json()).toEqual(
    expect.arrayContaining(COMMANDS.map(({ name }) => name)),
  );
});

test('a wrong call is refused with the one error type, and releases nothing', async () => {
  const repo = Monorepo.create();
  const errors = await answers(
    repo,
    ['release', { affected: true, dryrun: true }],
    ['release', { affected: true, dryRun: 'yes' }],
    ['release', { components: 'solo' }],
    ['release', { affected: true, prerelease: '' }],
    ['release', {}],
    ['release', null],
    ['describe', { components: ['foo', 'solo'] }],
    ['verify', {}],
    ['plan', { cwd: 'absent' }],
    ['plan', { out: 'Cargo.toml/plan.json' }],
  );
  expect(errors.map(({ ours, code }) => ours && code)).toEqual([
    ...Array(9).fill('usage'),
    'system',
  ]);
  expect(errors[0].remedy).toContain('Did you mean "dryRun"?');
  expect(repo.remote.tags()).toEqual([]);
});
