import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runPipeline } from '../actions-runner';
import { generate } from '../testing/generators';
import { GITHUB, MAIN, NEVER, hosted, onlySolo, setUp } from '../testing/hosted';
import { CRATES, Monorepo, type PluginOptions } from '../testing/monorepo';
import { requirePrograms } from '../testing/programs';
import { TestRepo } from '../testing/repo';
import { run } from '../testing/run';
import { scratchDirectory, writeFiles } from '../testing/scratch';

const TRIAL = { ...MAIN, event: 'merge_group' } as const;

/** `foo` and `foo-bar` use a package from git. `compilations` counts its own since the last call. */
async function withExternalPackage(options: PluginOptions, provider: string) {
  const external = TestRepo.init({
    'Cargo.toml': '[package]\nname = "external"\nversion = "1.0.0"\n',
    'src/lib.rs': '',
  });
  const tools = scratchDirectory('rustc');
  writeFiles(tools, { wrapper: `#!/bin/sh\necho "$*" >> '${tools}/log'\nexec "$@"\n` });
  const env = { RUSTC_WRAPPER: join(tools, 'wrapper'), CARGO_HOME: join(tools, 'cargo') };
  const dependency = `[dependencies]\nexternal = { git = "file://${external.root}" }\n`;
  const repo = Monorepo.create(
    { ...options, profile: 'dev', components: { solo: NEVER } },
    {
      'shared/Cargo.toml': CRATES['shared/Cargo.toml'] + dependency,
      'foo/src/main.rs': 'fn main() { println!("{}", shared::answer()) }\n',
    },
  );
  await run(repo.root, 'cargo', ['generate-lockfile'], env);
  await generate(repo.root, 'ci', { provider });
  repo.land('ci: release', {});
  const compilations = () => {
    const log = readFileSync(join(tools, 'log'), 'utf8');
    rmSync(join(tools, 'log'));
    return log.match(/--crate-name external/g)?.length ?? 0;
  };
  return { repo, env, tools, compilations };
}

test('components share a job and a cache, and a release reads no cache of a trial', async (context) => {
  requirePrograms(context, 'cargo');
  const { repo, env, tools, compilations } = await withExternalPackage(GITHUB, 'github');
  const { github, start } = await hosted(repo, env);
  const compiles = async (...args: Parameters<typeof start>) => {
    const { results, log } = await start(...args);
    expect(results['build foo and 1 more'], log).toBe('success');
    return compilations();
  };

  expect(await compiles('pullRequest', TRIAL)).toBe(1);
  expect(await compiles('main', MAIN), 'after a trial').toBe(1);
  repo.land('fix: the answer', { 'shared/src/lib.rs': 'pub fn answer() -> u8 { 2 }\n' });
  expect(await compiles('main', MAIN), 'after a release').toBe(0);

  writeFiles(tools, { foo: github.assetBytes('foo/v0.0.2+KK', 'foo')! });
  await run(tools, 'chmod', ['+x', 'foo']);
  expect((await run(tools, './foo', [])).stdout).toBe('2\n');
});

test('on GitLab a release reads the cache only under a protected key', async (context) => {
  requirePrograms(context, 'cargo', 'rsync');
  const { repo, env, compilations } = await withExternalPackage({}, 'gitlab');
  const compiles = async (isProtected: boolean) => {
    repo.change('foo');
    const variables = { ORB_RELEASE_CACHE_KEY: 'word', CI_COMMIT_REF_PROTECTED: `${isProtected}` };
    const { results, log } = await runPipeline(repo, variables, {
      ...env,
      XDG_CACHE_HOME: scratchDirectory(),
    });
    expect(results.release, log).toBe('PASS');
    rmSync(join(repo.root, '.gitlab-ci-local/builds'), { recursive: true });
    return compilations();
  };
  expect([await compiles(true), await compiles(true), await compiles(false)]).toEqual([1, 0, 1]);
});

test('a build sees the whole history', async () => {
  const build = 'git rev-list --count HEAD > "$ORB_RELEASE_OUT/commits"';
  const { repo, start } = await setUp(onlySolo({ build }));
  const { artifacts, log } = await start('pullRequest', TRIAL);
  const count = artifacts.get('build-solo')!['solo/solo'];
  expect(String(count).trim(), log).toBe(repo.git('rev-list', '--count', 'HEAD'));
});

test('targets are added in a nested Cargo workspace, with a linker or a pinned builder', async () => {
  const tools = scratchDirectory('bin');
  const noted = `#!/bin/sh\necho "\${PWD##*/}: \${0##*/} $*" >> '${tools}/log'\n`;
  const pip = `${noted}mkdir -p "$3/bin" && cp '${tools}/sudo' "$3/bin/pip"\n`;
  const fakes = { rustup: noted, sudo: noted, cargo: noted, 'apt-get': noted, python3: pip };
  writeFiles(tools, { ...fakes, rustc: '#!/bin/sh\n' });
  const targets = ['armv7-unknown-linux-gnueabihf'];
  const components = {
    foo: { targets },
    'foo-bar': { targets, builder: 'zigbuild' },
    solo: { targets, builder: 'cross' },
  };
  const nested = Object.entries(CRATES).map(([path, text]) => [`firmware/${path}`, text]);
  const repo = Monorepo.create({ ...GITHUB, components }, Object.fromEntries(nested));
  repo.git('rm', '-qr', ...Object.keys(CRATES));
  await generate(repo.root, 'ci');
  repo.land('ci: release', { 'firmware/rust-toolchain': '1.85.0\n' });
  // The plan is real. The builds end at once, since this machine lacks the target.
  const npx = '#!/bin/sh\nshift 2\n[ "$1" = build ] || exec node_modules/.bin/orb-release "$@"\n';
  writeFiles(tools, { npx });

  const { start } = await hosted(repo, { PATH: `${tools}:${process.env.PATH}` });
  const { results, log } = await start('pullRequest', TRIAL);

  expect(Object.values(results), log).toEqual(Array(4).fill('success'));
  const calls = readFileSync(join(tools, 'log'), 'utf8');
  expect(calls.match(/.*rustup.*/g)).toEqual(
    Array(2).fill(`firmware: rustup target add ${targets}`),
  );
  expect(calls).toMatch(/pip install cargo-zigbuild==[\d.]+ ziglang==[\d.]+\n/);
  expect(calls).toMatch(/cargo install cross --version [\d.]+ --locked/);
  const lacksLinker = !existsSync('/usr/bin/arm-linux-gnueabihf-gcc');
  expect(calls.includes('apt-get install -qy gcc-arm-linux-gnueabihf')).toBe(lacksLinker);
});
