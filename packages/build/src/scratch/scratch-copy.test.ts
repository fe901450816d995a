import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, readdirSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import {
  APP,
  PRINT_VERSION,
  cargoRepo,
  manifest,
  outputOf,
  requestFor,
  withScripts,
  workspace,
  buildFiles,
} from '@orb/testing/build-fixtures';
import { requirePrograms } from '@orb/testing/programs';
import { TestRepo } from '@orb/testing/repo';
import { scratchDirectory, writeFiles } from '@orb/testing/scratch';
import { beforeEach, expect, test } from 'vitest';
import { openBuildCache } from './build-cache';

beforeEach((context) => requirePrograms(context, 'cargo'));

const WITH_LIBRARY = {
  'Cargo.toml': workspace(['app', 'lib']),
  'app/Cargo.toml': manifest('app', '[dependencies]\nlib.path = "../lib"'),
  'app/src/main.rs': 'fn main() { print!("{} {}", env!("CARGO_PKG_VERSION"), lib::N); }',
  'lib/Cargo.toml': manifest('lib'),
  'lib/src/lib.rs': 'pub const N: u8 = 1;',
};

const printing = (path: string): string => `fn main() { print!("{}", include_str!("${path}")); }`;
const run = async (repo: TestRepo): Promise<string> => outputOf(await buildFiles(requestFor(repo)));

function stateOf(repo: TestRepo): unknown {
  return {
    index: readFileSync(join(repo.root, '.git', 'index')),
    files: readdirSync(repo.root, { recursive: true }).sort(),
    refs: repo.git('for-each-ref'),
    changes: repo.git('--no-optional-locks', 'status', '--porcelain', '--ignored'),
  };
}

test('the commit is built, and nothing of the checkout is read, written or run', async () => {
  const repo = cargoRepo();
  const hook = `#!/bin/sh\ntouch ${join(repo.root, 'hook-ran')}`;
  repo.write({
    'app/src/main.rs': 'no Rust',
    '.cargo/config.toml': '[build]\nrustflags = ["--no-such-flag"]',
    '.git/hooks/post-checkout': hook,
    '.git/hooks/post-index-change': hook,
  });
  const before = stateOf(repo);
  expect(await run(repo)).toBe('0.0.4');
  expect(stateOf(repo)).toEqual(before);
});

test('a later build compiles only what changed', async () => {
  const repo = cargoRepo({ ...WITH_LIBRARY, 'app/build.rs': 'fn main() {}' });
  const compiled = async (version: string): Promise<string[]> => {
    const request = { ...requestFor(repo), version };
    await buildFiles(request);
    return [...request.reporter.lines.join('').matchAll(/Compiling (\S+)/g)].map(
      (match) => match[1]!,
    );
  };
  expect((await compiled('0.0.4')).sort()).toEqual(['app', 'lib']);
  expect(await compiled('0.0.4')).toEqual([]);
  repo.commit('docs: add', { 'README.md': 'x' });
  expect(await compiled('0.0.5')).toEqual(['app']);
  repo.commit('fix: change', { 'lib/src/lib.rs': 'pub const N: u8 = 2;' });
  expect(await run(repo)).toBe('0.0.4 2');
});

test('uncommitted code built into the same CARGO_TARGET_DIR never reaches a release', async () => {
  const repo = cargoRepo(WITH_LIBRARY);
  const env = { ...process.env, CARGO_TARGET_DIR: scratchDirectory('target') };
  await buildFiles({ ...requestFor(repo), env });
  expect(readdirSync(env.CARGO_TARGET_DIR)).toEqual(['orb-release']);
  repo.write({ 'lib/src/lib.rs': 'pub const N: u8 = 9;' });
  execFileSync('cargo', ['build', '-q', '--release'], {
    cwd: repo.root,
    env: { ...env, CARGO_PROFILE_RELEASE_LTO: 'off' },
  });
  expect(outputOf(await buildFiles({ ...requestFor(repo), env, source: 'working-tree' }))).toBe(
    '0.0.0 9',
  );
  expect(outputOf(await buildFiles({ ...requestFor(repo), env }))).toBe('0.0.4 1');
});

test('builds that start together each get their own version', async () => {
  const repo = cargoRepo();
  const versions = ['0.0.1', '0.0.2'];
  const builds = versions.map((version) => buildFiles({ ...requestFor(repo), version }));
  expect((await Promise.all(builds)).map(outputOf)).toEqual(versions);
});

test('after SIGKILL the checkout is untouched and the next build works', async () => {
  const repo = cargoRepo();
  const before = stateOf(repo);
  const here = dirname(fileURLToPath(import.meta.url));
  const script = `
    import { buildComponent } from '../build-component';
    const request = JSON.parse(process.env.REQUEST);
    buildComponent({ ...request, env: process.env, reporter: { info() {}, output() {} } });`;
  const env = {
    ...withScripts({ cargo: '#!/bin/sh\nkill -9 $PPID' }),
    REQUEST: JSON.stringify({ ...requestFor(repo), env: {}, version: '9.9.9' }),
    TSX_TSCONFIG_PATH: join(here, '../../../../tsconfig.json'),
  };
  const child = spawn(process.execPath, ['--import=tsx', '--input-type=module', '-e', script], {
    cwd: here,
    env,
  });
  expect(await once(child, 'exit')).toEqual([null, 'SIGKILL']);
  expect(stateOf(repo)).toEqual(before);
  expect(await run(repo)).toBe('0.0.4');
});

test('a copy that was left half made is made again', async () => {
  const repo = cargoRepo();
  await run(repo);
  const copy = join(await openBuildCache(requestFor(repo)), 'copy');
  const index = readdirSync(copy).find((name) => name.startsWith('index-'))!;
  for (const damage of [
    { 'complete.json': null, 'tree/app/build.rs': 'no Rust' },
    { [`${index}.lock`]: '', 'tree/app/src/main.rs': '' },
    { 'tree/app': null, 'stamps.json': '{' },
  ] as Record<string, string | null>[]) {
    writeFiles(copy, damage);
    expect(await run(repo)).toBe('0.0.4');
  }
});

test('the copy is made outside the repository, even if the cache folder lies inside', async () => {
  const repo = cargoRepo();
  const env = { ...process.env, XDG_CACHE_HOME: join(repo.root, '.cache') };
  const cache = await openBuildCache({ ...requestFor(repo), env });
  rmSync(cache, { recursive: true });
  expect(cache.startsWith(repo.root)).toBe(false);
  expect(existsSync(env.XDG_CACHE_HOME)).toBe(false);
});

test('a build script sees the commit, clean, in a shallow clone and under a git hook', async () => {
  const origin = cargoRepo({
    'app/build.rs': `fn main() {
      let line = "git describe --tags --dirty; git log --format=%s";
      let out = std::process::Command::new("sh").args(["-c", line]).output().unwrap().stdout;
      println!("cargo:rustc-env=GIT={}", String::from_utf8(out).unwrap().replace('\\n', ";"));
    }`,
    'app/src/main.rs': 'fn main() { print!("{}", env!("GIT")); }',
  });
  origin.commit('second');
  origin.git('tag', '-a', '-m', 'v1', 'v1');
  const repo = origin.clone('--depth=1');
  const request = requestFor(repo);
  repo.commit('later');
  const env = { ...process.env, GIT_DIR: join(repo.root, '.git') };
  expect(outputOf(await buildFiles({ ...request, env }))).toBe('app/v0.0.4+KK;second;');
});

test('a sparse, partial clone builds files that it never fetched', async () => {
  const origin = cargoRepo(WITH_LIBRARY);
  origin.git('config', 'uploadpack.allowFilter', 'true');
  const repo = origin.clone('--filter=blob:none', '--sparse');
  expect(await run(repo)).toBe('0.0.4 1');
  expect(existsSync(join(repo.root, 'lib'))).toBe(false);
});

test('a blob that cannot be fetched stops only a component that is built from it', async () => {
  const origin = cargoRepo({ 'docs/photo.png': 'large' });
  origin.git('config', 'uploadpack.allowFilter', 'true');
  origin.commit('feat: add data', { 'app/data/table': 'larger' });
  const repo = origin.clone('--filter=blob:none', '--sparse');
  repo.git('switch', '-q', '--detach', 'HEAD^');
  repo.git('sparse-checkout', 'set', 'app');
  repo.git('remote', 'set-url', 'origin', join(origin.root, 'gone'));
  const request = requestFor(repo);
  expect(outputOf(await buildFiles(request))).toBe('0.0.4');
  expect(request.reporter.lines.join()).toContain('without 1 file, such as docs/photo.png');
  const again = requestFor(repo);
  await buildFiles(again);
  expect(again.reporter.lines.join()).not.toContain('Compiling');
  const commit = repo.git('rev-parse', 'main');
  await expect(buildFiles({ ...requestFor(repo), commit })).rejects.toMatchObject({
    code: 'missing-content',
    message: expect.stringContaining('app/data/table'),
  });
});

test('a linked worktree builds a Cargo workspace in a subfolder', async () => {
  const main = cargoRepo();
  main.commit('feat: nest', {
    'Cargo.toml': null,
    'Cargo.lock': null,
    'rust/Cargo.lock': readFileSync(join(main.root, 'Cargo.lock')),
    'rust/Cargo.toml': workspace(['app']),
    'rust/app/Cargo.toml': manifest('app'),
    'rust/app/src/main.rs': PRINT_VERSION,
  });
  const linked = new TestRepo(scratchDirectory('linked'));
  main.git('worktree', 'add', '-q', linked.root);
  const component = { ...APP, directory: 'rust/app', workspaceDirectory: 'rust' };
  const { stateDirectory } = requestFor(main);
  expect(outputOf(await buildFiles({ ...requestFor(linked), stateDirectory, component }))).toBe(
    '0.0.4',
  );
});

test('a submodule is built at its recorded commit, and asked for where it is absent', async () => {
  const repo = cargoRepo({ 'app/src/main.rs': printing('../data/text') });
  const upstream = TestRepo.init({ text: 'one' });
  repo.git(
    '-c',
    'protocol.file.allow=always',
    'submodule',
    'add',
    '--name',
    'x.y',
    upstream.root,
    'app/data',
  );
  repo.commit('feat: add data');
  upstream.commit('next', { text: 'two' });
  repo.git('-C', 'app/data', 'pull', '-q');
  expect(await run(repo)).toBe('one');
  repo.commit('feat: update data');
  repo.git('submodule', 'deinit', '-f', 'app/data');
  expect(await run(repo)).toBe('two');
  await expect(run(repo.clone())).rejects.toMatchObject({
    code: 'missing-content',
    remedy: expect.stringContaining('git submodule update'),
  });
});
