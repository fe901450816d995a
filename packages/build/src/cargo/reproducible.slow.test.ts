import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  PRINT_TEXT,
  buildFiles,
  cargoRepo,
  compiledIn,
  externalCrate,
  manifest,
  outputOf,
  requestOf,
  scriptRunning,
  useOwnCargoHome,
  withScripts,
  workspace,
} from '@orb/testing/build-fixtures';
import { TestRepo } from '@orb/testing/repo';
import { scratchDirectory } from '@orb/testing/scratch';
import { beforeEach, expect, test } from 'vitest';
import { buildComponent } from '../build-component';
import type { BuiltFile } from '../build-request';

beforeEach(useOwnCargoHome);

const DEBUG = '[profile.release]\nopt-level = 0\ndebug = true\n';

function hashes(files: readonly BuiltFile[]) {
  return files.map(({ name, path }) => [
    name,
    createHash('sha256').update(readFileSync(path)).digest('hex'),
  ]);
}

const elsewhere = (more = {}) => ({
  ...process.env,
  XDG_CACHE_HOME: scratchDirectory('a cache'),
  CARGO_HOME: scratchDirectory('home'),
  ...more,
});

test('the bytes depend on no folder, time zone, umask or other tag', async () => {
  const facts =
    'date -d @$SOURCE_DATE_EPOCH +%s%Z; umask; ls -l build.rs | cut -c-10; git tag; git describe --always';
  const repo = cargoRepo({
    'Cargo.toml': workspace(['app'], `${DEBUG}split-debuginfo = "packed"`),
    '.cargo/config.toml': '[build]\nrustflags = ["--cfg", "ours"]\nrustc-wrapper = "tools/wrap"',
    'tools/wrap': '#!/bin/sh\nexec "$@" --cfg wrapped',
    'app/Cargo.toml': manifest(
      'app',
      `[dependencies]\n${externalCrate('far', "pub fn at() -> &'static str { file!() }")}`,
    ),
    'app/build.rs': scriptRunning(
      `echo 'fn made() { std::env::args().next().unwrap(); }' > $OUT_DIR/made.rs; ${facts}`,
    ),
    'app/src/main.rs': `include!(concat!(env!("OUT_DIR"), "/made.rs"));
      fn main() { made(); print!("{} {} {}", cfg!(all(ours, wrapped)), env!("TEXT"), &far::at()[..7]); }`,
  });
  const request = requestOf(repo, 'app');
  const first = await buildComponent(request);
  const time = repo.git('log', '-1', '--format=%ct');
  expect(outputOf(first.files.filter(({ name }) => name === 'app'))).toBe(
    `true ${time}UTC 0022 -rw-r--r-- app/v0.0.4+KK app/v0.0.4+KK /cargo/`,
  );
  expect(request.reporter.lines.join()).not.toContain('holds the path');

  const clone = repo.clone();
  clone.git('tag', '-a', '-m', 'later', 'app/v0.0.5+KK');
  const env = elsewhere({ TZ: 'Asia/Tokyo', SOURCE_DATE_EPOCH: '1', CARGO_TARGET_DIR: 'out' });
  const umask = process.umask(0o077);
  const second = await buildComponent({ ...requestOf(clone, 'app'), env }).finally(() =>
    process.umask(umask),
  );
  expect(hashes(second.files)).toEqual(hashes(first.files));
  expect(second.files).toHaveLength(2);
  expect(second.facts).toEqual(first.facts);
});

test("nor on the folder of a crate that lies outside the workspace's", async () => {
  const repo = TestRepo.init({
    'rust/Cargo.toml': manifest('app', `[dependencies]\nlib.path = "../lib"\n${DEBUG}`),
    'rust/src/main.rs': 'fn main() { print!("{}", lib::n()); }',
    'lib/Cargo.toml': manifest('lib'),
    'lib/src/lib.rs': 'pub fn n() -> u8 { 1 }',
  });
  execFileSync('cargo', ['generate-lockfile', '-q'], { cwd: join(repo.root, 'rust') });
  repo.commit('chore: lock');
  const build = async () => {
    const request = requestOf(repo, 'app');
    const component = { ...request.component, directory: 'rust', workspaceDirectory: 'rust' };
    return hashes(await buildFiles({ ...request, component, env: elsewhere() }));
  };
  expect(await build()).toEqual(await build());
});

test('crates that are built side by side are the very bytes that each is alone', async () => {
  const inheriting = (name: string, rest: string) =>
    manifest(name, rest).replace('version = "0.0.0"', 'version.workspace = true');
  const names = ['a', 'b', 'c'];
  const repo = cargoRepo({
    'Cargo.toml': workspace([...names, 'lib'], `[workspace.package]\nversion = "0.0.0"\n${DEBUG}`),
    'lib/Cargo.toml': inheriting(
      'lib',
      `[features]\na = []\nb = []\nc = []\n[dependencies]\n${externalCrate('far')}`,
    ),
    'lib/src/lib.rs': `pub fn text() -> String {
      format!("{} {} {}", cfg!(feature = "a"), env!("CARGO_PKG_VERSION"), env!("ORB_RELEASE_COMPONENT"))
    }`,
    ...Object.fromEntries(
      names.flatMap((name) => [
        [
          `${name}/Cargo.toml`,
          inheriting(name, `[dependencies]\nlib = { path = "../lib", features = ["${name}"] }`),
        ],
        [`${name}/src/main.rs`, 'fn main() { print!("{}", lib::text()); }'],
      ]),
    ),
  });
  const requests = (env: () => NodeJS.ProcessEnv) =>
    names.map((name, at) => ({ ...requestOf(repo, name), version: `${at}.1.0`, env: env() }));
  const asked = requests(() => ({ ...process.env, CARGO_BUILD_JOBS: '2' }));
  const together = await Promise.all(asked.map(buildFiles));
  expect(together.map(outputOf)).toEqual(['true 0.1.0 a', 'false 1.1.0 b', 'false 2.1.0 c']);
  expect(asked.flatMap(compiledIn).filter((name) => name === 'far')).toEqual(['far']);
  for (const [at, request] of requests(elsewhere).entries()) {
    expect(hashes(await buildFiles(request))).toEqual(hashes(together[at]!));
  }
});

test('two crates do build at the same time', async () => {
  const meeting = scratchDirectory('meeting');
  const wait = `touch ${meeting}/$ORB_RELEASE_VERSION; until [ $(ls ${meeting} | wc -l) -ge 2 ] || [ $((n += 1)) -gt 600 ]; do sleep 0.1; done; ls ${meeting}`;
  const repo = cargoRepo({
    'app/src/main.rs': PRINT_TEXT,
    'app/build.rs': 'fn main() { println!("cargo:rustc-env=TEXT="); }',
  });
  const env = { ...process.env, CARGO_BUILD_JOBS: '2' };
  await buildFiles({ ...requestOf(repo, 'app'), env });
  repo.commit('feat: wait', { 'app/build.rs': scriptRunning(wait) });
  const builds = ['1.0.0', '2.0.0'].map((version) =>
    buildFiles({ ...requestOf(repo, 'app'), version, env }),
  );
  expect((await Promise.all(builds)).map(outputOf)).toEqual(['1.0.0 2.0.0', '1.0.0 2.0.0']);
});

test('a path of this machine in a binary is warned of, and none is in the record', async () => {
  const repo = cargoRepo({
    'app/src/main.rs': 'fn main() { print!("{}", env!("CARGO_MANIFEST_DIR")); }',
  });
  const request = requestOf(repo, 'app');
  const env = {
    ...withScripts({ cache: '#!/bin/sh\nexec "$@"' }),
    RUSTC_WRAPPER: 'cache',
    RUSTFLAGS: `-Copt-level=1 -L${repo.root} -Lnative=${repo.root} --cfg key="sesame"`,
    CFLAGS: '-DKEY=sesame',
  };
  const { builtWith } = (await buildComponent({ ...request, env })).facts;
  expect(request.reporter.lines.join()).toMatch(/warning: The binary app holds the path/);
  expect(builtWith).toMatchObject({
    rustc: execFileSync('rustc', ['-V']).toString().trim(),
    profile: 'release',
    wrapper: 'cache',
    RUSTFLAGS: '-Copt-level=1 -L<path> -Lnative=<path> --cfg key=<value>',
    CFLAGS: expect.stringMatching(/^digest \w+$/),
  });
});

test('under cross each target has its folder, and git needs nothing outside the copy', async () => {
  const origin = cargoRepo({
    'app/src/main.rs': PRINT_TEXT,
    'app/build.rs': scriptRunning(
      'ls ../.git/objects/info; git describe; git log --format=%s; cat ../schema/*',
    ),
    'schema/v1': 'one',
  });
  origin.commit('second');
  const request = requestOf(origin, 'app');
  const host = /^host: (.*)/m.exec(execFileSync('rustc', ['-vV']).toString())![1]!;
  const env = withScripts({
    cross: '#!/bin/sh\necho "[$CARGO_TARGET_DIR] [$CROSS_CONTAINER_OPTS]" >&2\nexec cargo "$@"',
  });
  const component = {
    ...request.component,
    options: { builder: 'cross' as const, targets: [host] },
  };
  const { files, facts } = await buildComponent({ ...request, component, env });
  expect(outputOf(files)).toMatch(/^app\/v0\.0\.4\+KK second feat: start .*one$/);
  expect(facts).toMatchObject({ read: ['schema/v1'], listed: ['schema'] });
  expect(request.reporter.lines.join()).toMatch(
    new RegExp(`/cross/${host}\\] \\[.*--env ORB_RELEASE_TAG`),
  );
});
