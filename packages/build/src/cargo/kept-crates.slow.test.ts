import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import {
  PRINT_TEXT,
  VENDORING,
  buildFiles,
  cargoRepo,
  compiledIn,
  externalCrate,
  manifest,
  outputOf,
  requestOf,
  scriptRunning,
  sharingALibrary,
  useOwnCargoHome,
  withScripts,
  workspace,
} from '@orb/testing/build-fixtures';
import type { TestRepo } from '@orb/testing/repo';
import { scratchDirectory } from '@orb/testing/scratch';
import { beforeEach, expect, test } from 'vitest';
import { buildComponent } from '../build-component';

beforeEach(useOwnCargoHome);

const printed = async (repo: TestRepo, name = 'app') =>
  outputOf(await buildFiles(requestOf(repo, name)));

test("a macro's folder is read anew, and recorded for each binary that has the library", async () => {
  const repo = cargoRepo({
    ...sharingALibrary(`embed.path = "../embed"\n${externalCrate('far')}`),
    'lib/src/lib.rs': 'pub const TEXT: &str = embed::names!();',
    'embed/Cargo.toml': manifest('embed', '[lib]\nproc-macro = true'),
    'embed/src/lib.rs': `#[proc_macro]
      pub fn names(_: proc_macro::TokenStream) -> proc_macro::TokenStream {
        let mut files: Vec<_> = std::fs::read_dir("assets").unwrap().map(|e| e.unwrap().path()).collect();
        files.sort();
        let text: String = files.iter().map(|f| std::fs::read_to_string(f).unwrap()).collect();
        format!("{text:?}").parse().unwrap()
      }`,
    'assets/a': 'one',
  });
  expect(await printed(repo)).toBe('one');
  repo.commit('feat: add', { 'assets/b': 'two' });
  for (const name of ['app', 'other']) {
    const request = requestOf(repo, name);
    const { files, facts } = await buildComponent(request);
    expect(outputOf(files)).toBe('onetwo');
    expect(facts).toMatchObject({
      read: ['assets/a', 'assets/b', 'embed/src/lib.rs'],
      listed: ['assets'],
    });
    expect(compiledIn(request)).not.toContain('far');
  }
});

test("a library's build script runs once for a commit, and again for the next", async () => {
  const script = scriptRunning('git rev-parse HEAD; cat data');
  const repo = cargoRepo({
    ...sharingALibrary(),
    'lib/build.rs': script.replace('{', '{ println!("cargo:rerun-if-changed=data");'),
    'lib/data': 'x',
  });
  await printed(repo);
  const other = requestOf(repo, 'other');
  await buildFiles(other);
  expect(compiledIn(other)).toEqual(['other']);
  repo.commit('docs: add', { 'README.md': '' });
  expect(await printed(repo)).toBe(`${repo.git('rev-parse', 'HEAD')} x`);
});

test.for([
  ['git describe', 'git describe'],
  ['a variable', 'echo $ORB_RELEASE_TAG'],
])("a library that learns the tag from %s has each binary's own", async ([, command]) => {
  const repo = cargoRepo({ ...sharingALibrary(), 'lib/build.rs': scriptRunning(command!) });
  repo.git('tag', '-a', '-m', 'v9', 'v9');
  expect([await printed(repo), await printed(repo, 'other')]).toEqual([
    'app/v0.0.4+KK',
    'other/v0.0.4+KK',
  ]);
});

test('a file that one binary declares and a library reads is recorded for the next', async () => {
  const repo = cargoRepo({
    ...sharingALibrary(),
    'app/src/main.rs': 'fn main() { print!("{}", include_str!("../../motd")); }',
    'lib/build.rs': scriptRunning('cat ../motd'),
    motd: 'hello',
  });
  await printed(repo);
  expect((await buildComponent(requestOf(repo, 'other'))).facts.read).toEqual(['motd']);
});

test('nothing that a build script wrote is there for the next build', async () => {
  const places = 'untracked ignored/file tracked $OUT_DIR/file';
  const repo = cargoRepo({
    '.gitignore': 'ignored',
    'app/tracked': '',
    'app/src/main.rs': PRINT_TEXT,
    'app/build.rs': scriptRunning(
      `mkdir ignored; for f in ${places}; do echo x >> $f; cat $f; done`,
    ),
  });
  expect([await printed(repo), await printed(repo)]).toEqual(['x x x x', 'x x x x']);
});

test('new attributes apply to a file that has not changed', async () => {
  const repo = cargoRepo({
    'app/src/main.rs': 'fn main() { print!("{}", include_str!("text")); }',
    'app/src/text': 'a\n',
  });
  repo.git('config', 'core.autocrlf', 'true');
  expect(await printed(repo)).toBe('a\n');
  repo.commit('chore: attributes', { '.gitattributes': 'text text eol=crlf' });
  expect(await printed(repo)).toBe('a\r\n');
});

test('a vendored crate stays compiled until its files change', async () => {
  const repo = cargoRepo({
    'Cargo.toml': workspace(['app'], 'exclude = ["vendor"]'),
    '.cargo/config.toml': VENDORING,
    'app/Cargo.toml': manifest('app', '[dependencies]\nfar = "0.0.0"'),
    'app/src/main.rs': 'fn main() { print!("{}", far::N); }',
    'vendor/far/Cargo.toml': manifest('far'),
    'vendor/far/.cargo-checksum.json': '{"files":{}}',
    'vendor/far/src/lib.rs': 'pub const N: u8 = 1;',
  });
  await printed(repo);
  repo.commit('docs: add', { 'README.md': '' });
  const request = requestOf(repo, 'app');
  expect((await buildComponent(request)).facts).toMatchObject({
    read: ['vendor/far/.cargo-checksum.json'],
    listed: [],
  });
  expect(compiledIn(request)).toEqual(['app']);
  repo.commit('fix: patch', { 'vendor/far/src/lib.rs': 'pub const N: u8 = 2;' });
  expect(await printed(repo)).toBe('2');
});

test("a restored cache gives another clone its dependencies, and none of the repository's crates", async () => {
  const repo = cargoRepo({
    ...sharingALibrary(externalCrate('far')),
    'lib/src/lib.rs': 'pub const TEXT: &str = "";',
  });
  const [saved, restored] = [scratchDirectory('saved'), scratchDirectory('restored')];
  await buildFiles({ ...requestOf(repo, 'app'), env: { ...process.env, CARGO_TARGET_DIR: saved } });
  execFileSync('sh', [
    '-c',
    'mkdir "$1/orb-release"; cp -pR "$0/orb-release/lane-0" "$1/orb-release"',
    saved,
    restored,
  ]);
  rmSync(join(saved, 'orb-release'), { recursive: true });
  const clone = repo.clone();
  const env = { ...process.env, CARGO_TARGET_DIR: restored, CARGO_BUILD_JOBS: '2' };
  const requests = ['app', 'other'].map((name) => ({ ...requestOf(clone, name), env }));
  await Promise.all(requests.map(buildFiles));
  expect(requests.map(compiledIn)).toEqual([
    ['app', 'lib'],
    ['lib', 'other'],
  ]);
});

test("an external crate that reads the repository's files stays compiled until they change", async () => {
  const script = scriptRunning('cat $BOARD_DIR/*').replace(
    '{',
    '{ println!("cargo:rerun-if-changed=build.rs");',
  );
  const far = externalCrate('far', 'pub const TEXT: &str = env!("TEXT");', { 'build.rs': script });
  const repo = cargoRepo({
    '.cargo/config.toml': '[env]\nBOARD_DIR = { value = "boards", relative = true }',
    'app/Cargo.toml': manifest('app', `[dependencies]\n${far}`),
    'app/src/main.rs': 'fn main() { print!("{}", far::TEXT); }',
    'boards/a': 'one',
  });
  await printed(repo);
  repo.commit('docs: add', { 'README.md': '' });
  const request = requestOf(repo, 'app');
  const { facts } = await buildComponent(request);
  expect(facts).toMatchObject({ read: ['boards/a'], listed: ['boards'] });
  expect(compiledIn(request)).toEqual(['app']);
  repo.commit('feat: add', { 'boards/b': 'two' });
  expect(await printed(repo)).toBe('onetwo');
});

test('a crate that cargo finds fresh without our knowing why is compiled anew', async () => {
  const repo = cargoRepo({
    'app/src/main.rs': PRINT_TEXT,
    'app/build.rs': scriptRunning('echo $WORD'),
  });
  const target = scratchDirectory('target');
  // As when the cargo of a killed build lives on, and finishes after the next has cleared up.
  const cargo =
    '#!/bin/sh\nPATH=${PATH#*:}\nWORD=stale cargo "$@" >/dev/null 2>&1\nrm "$0"\nexec cargo "$@"';
  const env = { ...withScripts({ cargo }), WORD: 'right', CARGO_TARGET_DIR: target };
  expect(outputOf(await buildFiles({ ...requestOf(repo, 'app'), env }))).toBe('right');
});

test('a vendored folder that [patch] names is a local crate, and is kept as one', async () => {
  const repo = cargoRepo({
    'Cargo.toml': workspace(['app'], '[patch.crates-io]\nfar.path = "vendor/far"'),
    '.cargo/config.toml': VENDORING,
    'app/Cargo.toml': manifest('app', '[dependencies]\nfar = "0.0.0"'),
    'vendor/far/Cargo.toml': manifest('far'),
    'vendor/far/.cargo-checksum.json': '{"files":{}}',
    'vendor/far/src/lib.rs': '',
  });
  await printed(repo);
  const request = { ...requestOf(repo, 'app'), version: '0.0.5' };
  expect((await buildComponent(request)).facts.read).toEqual(['vendor/far/src/lib.rs']);
  expect(compiledIn(request)).toEqual(['app']);
});
