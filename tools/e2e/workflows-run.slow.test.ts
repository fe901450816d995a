import { existsSync, readFileSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import type { Trigger } from '../actions-runner';
import { generate } from '../testing/generators';
import type { GitHubStandIn } from '../testing/github';
import { GITHUB, MAIN, NEVER, hosted, onlySolo, setUp } from '../testing/hosted';
import { CRATES, Monorepo, RANDOM_BUILD, builtBy, nxJson } from '../testing/monorepo';
import { requirePrograms } from '../testing/programs';
import { type Env, run } from '../testing/run';
import { scratchDirectory, writeFiles } from '../testing/scratch';

const REAL_NPX = { PATH: process.env.PATH };

/** Leaves solo tagged, with its files in a draft. */
async function interruptRelease(repo: Monorepo, github: GitHubStandIn): Promise<void> {
  github.faults.add({ on: 'updateRelease', effect: { status: 400, json: { message: 'No' } } });
  expect((await repo.orb('release solo', github.env)).stderr).toContain('error[unpublished]');
}

/** Logs every call of rustc. */
function rustcLog(): { env: Env; linkedWithLto: () => boolean } {
  const folder = scratchDirectory('rustc');
  writeFiles(folder, { wrapper: `#!/bin/sh\necho "$*" >> '${folder}/log'\nexec "$@"\n` });
  const linkedWithLto = () => {
    const calls = readFileSync(join(folder, 'log'), 'utf8').split('\n');
    return /-C lto(?!=off)/.test(calls.find((line) => line.includes('--crate-name solo'))!);
  };
  return { env: { RUSTC_WRAPPER: join(folder, 'wrapper') }, linkedWithLto };
}

test('main publishes an optimised binary that reports the version of its tag', async (context) => {
  requirePrograms(context, 'cargo');
  const shelf = scratchDirectory('shelf');
  const destinations = [...GITHUB.destinations, { type: 'directory', path: shelf }];
  const rustc = rustcLog();
  const { repo, github, start } = await setUp(
    { ...onlySolo({}), destinations },
    { ...rustc.env, ...REAL_NPX },
  );

  const { results, log, jobs, attested } = await start('main', MAIN);

  expect(results, log).toEqual({ plan: 'success', 'build solo': 'success', release: 'success' });
  const tag = 'solo/v0.0.1+KK';
  expect(jobs.release!.outputs.tags).toBe(JSON.stringify([tag]));
  expect(repo.remote.git('tag', '--format=%(taggername)')).toBe('github-actions[bot]');
  const binary = join(shelf, tag, 'solo');
  expect(statSync(binary).mode & 0o111).toBe(0o111);
  expect((await run(shelf, binary, [])).stdout).toBe('solo 0.0.1\n');
  expect(github.assetBytes(tag, 'solo')!.equals(readFileSync(binary))).toBe(true);
  expect(`${attested.join()}\n`).toBe(github.assetBytes(tag, 'solo.sha256')!.toString());
  expect(rustc.linkedWithLto()).toBe(true);
});

test('a pull request shows its plan and keeps a build without LTO, releasing nothing', async (context) => {
  requirePrograms(context, 'cargo');
  const rustc = rustcLog();
  const { repo, github, start } = await setUp({}, rustc.env);
  for (const name of ['foo', 'foo-bar', 'solo']) repo.git('tag', `${name}/v0.0.1+JJ`);
  repo.git('switch', '-qc', 'topic');
  repo.change('solo');
  repo.git('switch', '-q', '--detach', 'main');
  repo.git('merge', '-q', '--no-ff', '-m', 'Merge topic', 'topic');
  repo.git('push', '-q', '--tags', 'origin', 'HEAD:refs/pull/1/merge');

  const pull = await start('pullRequest', { event: 'pull_request', ref: 'refs/pull/1/merge' });

  expect(pull.results, pull.log).toEqual({ plan: 'success', 'build solo': 'success' });
  expect(pull.jobs.plan!.summary).toContain('solo/v0.0.2+KK');
  expect(pull.artifacts.get('build-solo')).toHaveProperty(['solo/solo']);
  expect(rustc.linkedWithLto()).toBe(false);
  expect(repo.remote.tags()).toHaveLength(3);
  expect(github.releases).toEqual([]);
});

test('a failed build holds back no other component, and the next run builds it alone', async () => {
  const build = `test ! -e "$ORB_RELEASE_COMPONENT/broken" && ${RANDOM_BUILD}`;
  const { repo, github, start } = await setUp(builtBy(build));
  repo.land('fix: break foo', { 'foo/broken': '' });

  const first = await start('main', MAIN);

  expect(first.results, first.log).toEqual({
    plan: 'success',
    'build foo': 'failure',
    'build foo-bar': 'success',
    'build solo': 'success',
    release: 'failure',
  });
  expect(repo.remote.tags()).toEqual(['foo-bar/v0.0.1+KK', 'solo/v0.0.1+KK']);
  expect(first.attested).toHaveLength(2);

  repo.land('fix: mend foo', { 'foo/broken': null });
  const second = await start('main', MAIN);

  expect(second.results).toEqual({ plan: 'success', 'build foo': 'success', release: 'success' });
  const names = github.published('foo/v0.0.1+KK')!.assets.map(({ name }) => name);
  expect(names.sort()).toEqual(['SHA256SUMS', 'foo', 'foo.sha256', 'release.json']);
});

test('an empty plan builds nothing, but finishes a release that was interrupted', async () => {
  const { repo, github, start } = await setUp(onlySolo({ build: RANDOM_BUILD }));
  const tag = 'solo/v0.0.1+KK';
  await interruptRelease(repo, github);
  const audit = () => start('audit', { ...MAIN, event: 'schedule' });
  expect((await audit()).results).toEqual({ audit: 'failure' });

  const { results, log, attested } = await start('main', MAIN);

  expect(results, log).toEqual({ plan: 'success', build: 'skipped', release: 'success' });
  expect(github.published(tag)).toBeDefined();
  expect(attested, 'files that this run did not build').toEqual([]);
  expect((await audit()).results).toEqual({ audit: 'success' });
});

test('a queued run that starts after a newer one releases nothing older', async () => {
  const { repo, start } = await setUp(onlySolo({ build: RANDOM_BUILD }));
  const older = repo.change('solo');
  repo.change('solo');
  repo.git('tag', 'solo/v0.0.1+KK');
  repo.git('push', '-q', '--tags');

  const { results, log, jobs } = await start('main', { ...MAIN, sha: older });

  expect(results, log).toEqual({ plan: 'success', build: 'skipped', release: 'success' });
  expect(jobs.plan!.summary).toContain('already released from a later commit');
  expect(repo.remote.tags()).toEqual(['solo/v0.0.1+KK']);
});

test('past 256 components, they share jobs', async () => {
  const names = Array.from({ length: 257 }, (_, index) => `tool${100 + index}`);
  const built = { build: RANDOM_BUILD };
  const { repo, start } = await setUp({
    components: { foo: NEVER, 'foo-bar': NEVER, solo: NEVER, tool100: built, tool101: built },
  });
  const crates = names.flatMap((name) => [
    [`tools/${name}/Cargo.toml`, `[package]\nname = "${name}"\nversion = "0.0.0"\n`],
    [`tools/${name}/src/main.rs`, 'fn main() {}\n'],
  ]);
  repo.land('feat: many tools', {
    ...Object.fromEntries(crates),
    'Cargo.toml': String(CRATES['Cargo.toml']).replace('"solo"', '"solo", "tools/*"'),
  });

  const pull = await start('pullRequest', { ...MAIN, event: 'pull_request' }, 1);

  expect(pull.results, pull.log).toEqual({
    plan: 'success',
    'build tool100 and 1 more': 'success',
  });
  const { include } = JSON.parse(pull.jobs.plan!.outputs.matrix!);
  expect(include.flatMap((job) => job.components.split(' '))).toEqual(names);
  expect(Object.keys(pull.artifacts.get('build-tool100')!)).toEqual(
    expect.arrayContaining(['tool100/tool100', 'tool101/tool101']),
  );
});

test('a pushed tag publishes its component alone, and builds nothing the second time', async () => {
  const { repo, github, start } = await setUp(
    builtBy('echo "$ORB_RELEASE_TAG" > "$ORB_RELEASE_OUT/file"'),
  );
  repo.change('foo');
  const tag = 'foo/v0.0.7+KK';
  repo.git('tag', '-a', '-m', 'By hand', tag);
  repo.git('push', '-q', 'origin', tag);
  const push: Trigger = { event: 'push', ref: `refs/tags/${tag}` };

  const { results, log, attested } = await start('tag', push);

  expect(results, log).toEqual({ plan: 'success', 'build foo': 'success', publish: 'success' });
  expect(github.releases.map((release) => release.tag)).toEqual([tag]);
  expect(github.assetBytes(tag, 'foo')!.toString()).toBe(`${tag}\n`);
  expect(attested).toHaveLength(1);

  const again = await start('tag', push);

  expect(again.results).toEqual({ plan: 'success', build: 'skipped', publish: 'success' });
  expect(again.jobs.publish!.outputs.tags).toBe('[]');
  expect(again.attested).toEqual([]);
});

test('a pushed tag whose files wait in a draft is finished without a build', async () => {
  const { repo, github, start } = await setUp(onlySolo({ build: RANDOM_BUILD }));
  const tag = 'solo/v0.0.1+KK';
  await interruptRelease(repo, github);

  const { results, log, attested } = await start('tag', { event: 'push', ref: `refs/tags/${tag}` });

  expect(results, log).toEqual({ plan: 'success', build: 'skipped', publish: 'success' });
  expect(github.published(tag)).toBeDefined();
  expect(attested, 'files that this run did not build').toEqual([]);
});

test('a prerelease is cut by hand from any branch; a private repository attests nothing', async () => {
  const { repo, github, start } = await setUp(builtBy());
  github.settings.private = true;
  repo.git('switch', '-qc', 'topic');
  const commit = repo.change('shared');
  const inputs = { component: 'foo', channel: 'try-ota' };

  const { results, log, attested } = await start('prerelease', {
    event: 'workflow_dispatch',
    ref: 'refs/heads/topic',
    inputs,
  });

  expect(results, log).toEqual({ plan: 'success', 'build foo': 'success', release: 'success' });
  const tag = 'foo/v0.0.1-try-ota.0+KK';
  expect(repo.remote.tags()).toEqual([tag]);
  expect(repo.remote.git('rev-parse', `${tag}^{commit}`)).toBe(commit);
  expect(github.published(tag)!.prerelease).toBe(true);
  expect(attested).toEqual([]);
});

test('what is typed into the form is never read as shell code or as a flag', async () => {
  const { repo, start } = await setUp(builtBy());
  const marker = join(scratchDirectory(), 'marker');
  for (const [inputs, refusal] of [
    [{ component: `foo"; touch ${marker}; "`, channel: 'beta' }, 'There is no component'],
    [{ component: 'foo', channel: `$(touch ${marker})` }, 'is not a prerelease channel'],
    [{ component: '--force', channel: 'beta' }, 'There is no component "--force"'],
    [{ component: '', channel: 'beta' }, 'There is no component ""'],
    [{ component: 'foo', channel: '' }, 'empty value'],
  ] as const) {
    const trigger: Trigger = { ...MAIN, event: 'workflow_dispatch', inputs };
    const { results, log } = await start('prerelease', trigger);
    expect(results, log).toEqual({ plan: 'failure', build: 'skipped', release: 'skipped' });
    expect(log).toContain(refusal);
  }
  expect(existsSync(marker)).toBe(false);
  expect(repo.remote.tags()).toEqual([]);
});

test('a workspace in a subfolder, with its own name for the remote, releases hidden files too', async () => {
  const shelf = scratchDirectory('shelf');
  const build = 'cd "$ORB_RELEASE_OUT" && echo 1 > .env && echo 2 > "start me" && chmod +x start*';
  const destinations = [{ type: 'directory', path: shelf }];
  const inside = {
    ...CRATES,
    'package.json': '{}',
    'nx.json': nxJson({ ...onlySolo({ build }), destinations, remote: 'upstream' }),
  };
  const repo = Monorepo.create(
    {},
    {
      ...Object.fromEntries(Object.entries(inside).map(([path, text]) => [`os/${path}`, text])),
    },
  );
  repo.git('rm', '-qr', 'nx.json', 'package.json', ...Object.keys(CRATES));
  await generate(join(repo.root, 'os'), 'ci');
  repo.land('ci: release', {});

  const { results, log } = await (await hosted(repo)).start('main', MAIN);

  expect(results, log).toEqual({ plan: 'success', 'build solo': 'success', release: 'success' });
  const folder = join(shelf, 'solo/v0.0.1+KK');
  expect(readdirSync(folder)).toEqual(expect.arrayContaining(['.env', 'start me']));
  expect(statSync(join(folder, 'start me')).mode & 0o111).toBe(0o111);
});

test('a run by hand on a maintenance branch releases one component as the version typed', async () => {
  const { repo, start } = await setUp({ ...builtBy(), branches: ['main', 'lts/*'] });
  repo.git('tag', 'foo/v5.2.1+KK');
  repo.git('branch', 'lts/5');
  repo.change('foo');
  repo.git('tag', 'foo/v6.0.0+KK');
  repo.git('push', '-q', '--tags', 'origin', 'lts/5');
  const byHand = (inputs: Trigger['inputs']) =>
    start('main', { event: 'workflow_dispatch', ref: 'refs/heads/lts/5', inputs });
  const marker = join(scratchDirectory(), 'marker');

  for (const [inputs, refusal] of [
    [{ 'release-as': '5.3.0' }, 'Name the component too'],
    [{ force: true }, 'Name the component too'],
    [{ component: 'foo', 'release-as': `5.3.0 $(touch ${marker})` }, 'is not a version'],
  ] as const) {
    const refused = await byHand(inputs);
    expect(refused.results).toEqual({ plan: 'failure', build: 'skipped', release: 'skipped' });
    expect(refused.log).toContain(refusal);
  }
  const { results, log } = await byHand({ component: 'foo', 'release-as': '5.3.0', force: true });

  expect(results, log).toEqual({ plan: 'success', 'build foo': 'success', release: 'success' });
  expect(repo.remote.tags()).toEqual(['foo/v5.2.1+KK', 'foo/v5.3.0+KK', 'foo/v6.0.0+KK']);
  expect(existsSync(marker)).toBe(false);
});

test('a run that has spent the hourly quota attests what it released, and a rerun goes on', async () => {
  const { repo, github, start } = await setUp(builtBy());
  github.settings.requestsAnHour = 40;
  const first = await start('main', MAIN);
  expect(first.log).toContain('github-quota');
  expect(first.attested).toHaveLength(repo.remote.tags().length);
  expect(first.attested.length).toBeGreaterThan(0);

  github.settings.requestsAnHour = Infinity;
  const { results, log, attested } = await first.rerunFailed();

  expect(results, log).toEqual({ release: 'success' });
  expect(repo.remote.tags()).toHaveLength(3);
  expect(attested).toHaveLength(3);
});
