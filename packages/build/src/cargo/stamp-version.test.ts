import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import {
  APP,
  PRINT_VERSION,
  VENDORING,
  buildFiles,
  cargoRepo,
  manifest,
  outputOf,
  requestFor,
  workspace,
} from '@orb/testing/build-fixtures';
import { requirePrograms } from '@orb/testing/programs';
import { TestRepo } from '@orb/testing/repo';
import { scratchDirectory, writeFiles } from '@orb/testing/scratch';
import { beforeEach, expect, test } from 'vitest';

beforeEach((context) => requirePrograms(context, 'cargo'));

test.for([
  ['dotted keys', 'package.name = "app"\npackage.version = "1.0.0"\n'],
  ['an inline table', 'package = { name = "app", version = "1.0.0" }\n'],
  ['no version', '[package]\nname = "app"\n'],
  ['a BOM and CRLF', '\uFEFF[package]\r\nname = "app"\r\nversion = \'1.0.0\' # now\r\n'],
])('the binary reports the released version, from a manifest with %s', async ([, text]) => {
  const request = requestFor(cargoRepo({ 'app/Cargo.toml': text! }));
  expect(outputOf(await buildFiles({ ...request, version: '2.0.0-beta.1' }))).toBe('2.0.0-beta.1');
});

test('crates that share an inherited version get the released one, and may require the old one', async () => {
  const inherits = (name: string): string =>
    `[package]\nname = "${name}"\nversion.workspace = true\n`;
  const repo = cargoRepo({
    'Cargo.toml': workspace(
      ['app', 'lib', 'user'],
      '[workspace.package]\nversion = "1.2.0"\n[workspace.dependencies]\napp = { path = "app", version = "1.2" }',
    ),
    'app/Cargo.toml': `${inherits('app')}[dependencies]\nlib = { path = "../lib", version = "=1.2.0" }`,
    'app/src/lib.rs': '',
    'app/src/main.rs': 'fn main() { print!("{} {}", env!("CARGO_PKG_VERSION"), lib::V); }',
    'lib/Cargo.toml': inherits('lib'),
    'lib/src/lib.rs': 'pub const V: &str = env!("CARGO_PKG_VERSION");',
    'user/Cargo.toml': `${inherits('user')}[dependencies]\napp.workspace = true\n[target.'cfg(unix)'.build-dependencies]\napp = { path = "../app/", version = "1" }`,
    'user/src/lib.rs': '',
  });
  const files = await buildFiles({ ...requestFor(repo), version: '2.0.0-beta.0' });
  expect(outputOf(files)).toBe('2.0.0-beta.0 2.0.0-beta.0');
});

test.for([
  [1, '', 'app 0.0.0'],
  [2, '', 'app'],
  [3, 'version = 3\n', 'app'],
  [4, 'version = 4\n', 'app'],
])('a lockfile of version %i still passes --locked', async ([, header, reference]) => {
  const repo = cargoRepo({
    'Cargo.toml': workspace(['app', 'user']),
    'app/src/lib.rs': '',
    'user/Cargo.toml': manifest('user', '[dependencies]\napp.path = "../app"'),
    'user/src/lib.rs': '',
  });
  const entry = (name: string): string => `[[package]]\nname = "${name}"\nversion = "0.0.0"\n`;
  repo.commit('chore: lock', {
    'Cargo.lock': `${header}${entry('app')}\n${entry('user')}dependencies = ["${reference}"]\n`,
  });
  expect(outputOf(await buildFiles(requestFor(repo)))).toBe('0.0.4');
});

test('a dependency may have the name of the component, and even its new version', async () => {
  const upstream = TestRepo.init({
    'Cargo.toml': manifest('app').replace('0.0.0', '0.0.4'),
    'src/lib.rs': '',
  });
  const repo = TestRepo.init({
    'Cargo.toml': workspace(['app']),
    'app/Cargo.toml': manifest(
      'app',
      `[dependencies]\nold = { package = "app", git = "file://${upstream.root}" }`,
    ),
    'app/src/main.rs': PRINT_VERSION,
    'Cargo.lock': `version = 3
[[package]]
name = "app"
version = "0.0.0"
dependencies = ["app 0.0.4"]
[[package]]
name = "app"
version = "0.0.4"
source = "git+file://${upstream.root}#${upstream.git('rev-parse', 'HEAD')}"`,
  });
  const env = { ...process.env, CARGO_HOME: scratchDirectory('cargo-home') };
  for (const version of ['0.0.4', '0.0.5']) {
    expect(outputOf(await buildFiles({ ...requestFor(repo), env, version }))).toBe(version);
  }
});

test('a lockfile that is stale or not committed fails the build', async () => {
  const repo = cargoRepo({ 'lib/Cargo.toml': manifest('lib'), 'lib/src/lib.rs': '' });
  const lock = readFileSync(join(repo.root, 'Cargo.lock'), 'utf8');
  for (const files of [
    { 'app/Cargo.toml': manifest('app', '[dependencies]\nlib.path = "../lib"') },
    { 'app/Cargo.toml': manifest('app'), 'Cargo.lock': lock.replace('0.0.0', '0.0.1') },
    { 'Cargo.lock': null },
  ] as Record<string, string | null>[]) {
    repo.commit('chore: break', files);
    await expect(buildFiles(requestFor(repo))).rejects.toMatchObject({
      code: 'stale-lockfile',
    });
  }
});

test('a crate at the root may depend on a path outside the repository', async () => {
  const outside = scratchDirectory('outside');
  writeFiles(outside, { 'Cargo.toml': manifest('far'), 'src/lib.rs': 'pub const N: u8 = 7;' });
  const repo = cargoRepo({
    'Cargo.toml': manifest('app', `[dependencies]\nfar.path = "../${basename(outside)}"`),
    'src/main.rs': 'fn main() { print!("{} {}", env!("CARGO_PKG_VERSION"), far::N); }',
  });
  const files = await buildFiles({ ...requestFor(repo), component: { ...APP, directory: '' } });
  expect(outputOf(files)).toBe('0.0.4 7');
});

/** A vendored crate, with the checksum that makes any edit of its manifest fail the build. */
function vendored(name: string, rest: string) {
  const text = manifest(name, rest);
  const files = { 'Cargo.toml': createHash('sha256').update(text).digest('hex') };
  return {
    '.cargo/config.toml': VENDORING,
    [`vendor/${name}/Cargo.toml`]: text,
    [`vendor/${name}/.cargo-checksum.json`]: JSON.stringify({ files }),
    [`vendor/${name}/src/lib.rs`]: '',
  };
}

test('vendored crates are not edited, and a library that is patched in keeps its version', async () => {
  const inherits = (name: string) => `[package]\nname = "${name}"\nversion.workspace = true\n`;
  const repo = cargoRepo({
    ...vendored(
      'far',
      '[dependencies]\nlib = "1"\n[dev-dependencies]\nx = { version = "1", path = "../../../x" }',
    ),
    'Cargo.toml': workspace(
      ['app', 'lib'],
      'exclude = ["vendor"]\n[workspace.package]\nversion = "1.2.0"\n[patch.crates-io]\nlib.path = "lib"',
    ),
    'app/Cargo.toml': `${inherits('app')}[dependencies]\nfar = "0.0.0"\nlib.path = "../lib"`,
    'app/src/main.rs': 'fn main() { print!("{} {}", env!("CARGO_PKG_VERSION"), lib::V); }',
    'lib/Cargo.toml': inherits('lib'),
    'lib/src/lib.rs': 'pub const V: &str = env!("CARGO_PKG_VERSION");',
  });
  expect(outputOf(await buildFiles({ ...requestFor(repo), version: '2.0.0' }))).toBe('2.0.0 1.2.0');
});

test('a crate that is patched in is released where its dependents allow, or told why not', async () => {
  const repo = cargoRepo({
    ...vendored('far', '[dependencies]\napp = "1"'),
    'Cargo.toml': workspace(
      ['app', 'user'],
      'exclude = ["vendor"]\n[patch.crates-io]\napp.path = "app"',
    ),
    'app/Cargo.toml': manifest('app').replace('0.0.0', '1.0.0'),
    'app/src/lib.rs': '',
    'user/Cargo.toml': manifest('user', '[dependencies]\nfar = "0.0.0"'),
    'user/src/lib.rs': '',
  });
  expect(outputOf(await buildFiles({ ...requestFor(repo), version: '1.1.0' }))).toBe('1.1.0');
  await expect(buildFiles({ ...requestFor(repo), version: '2.0.0' })).rejects.toMatchObject({
    message: expect.stringContaining('[patch]'),
    remedy: expect.stringContaining('--release-as'),
  });
});
