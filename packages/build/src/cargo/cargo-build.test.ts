import { execFileSync } from 'node:child_process';
import { readFileSync, readdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import type { CargoComponent } from '@orb/core';
import {
  APP,
  PRINT_VERSION,
  buildFiles,
  cargoRepo,
  manifest,
  namesOf,
  outputOf,
  requestFor,
  withScripts,
  workspace,
} from '@orb/testing/build-fixtures';
import { hasProgram, requirePrograms } from '@orb/testing/programs';
import type { TestRepo } from '@orb/testing/repo';
import { beforeEach, expect, test } from 'vitest';
import type { BuildRequest, BuiltFile } from '../build-request';

beforeEach((context) => requirePrograms(context, 'cargo'));

function host(): string {
  return /^host: (.*)/m.exec(execFileSync('rustc', ['-vV'], { encoding: 'utf8' }))![1]!;
}
const arch = (): string => host().split('-')[0]!;

function build(
  repo: TestRepo,
  component: Partial<CargoComponent>,
  rest: Partial<BuildRequest> = {},
): Promise<BuiltFile[]> {
  return buildFiles({ ...requestFor(repo), component: { ...APP, ...component }, ...rest });
}

const bin = (name: string, ...requiredFeatures: string[]) => ({ name, requiredFeatures });

test('one binary is named after the component, and only that crate is built', async () => {
  const repo = cargoRepo({
    'Cargo.toml': workspace(['app', 'broken']),
    'app/Cargo.toml': manifest('app', '[[bin]]\nname = "daemon"\npath = "src/main.rs"'),
    'broken/Cargo.toml': manifest('broken'),
    'broken/src/main.rs': 'no Rust',
  });
  const request = requestFor(repo);
  await build(repo, { binaries: [bin('daemon')] }, { outDirectory: request.outDirectory });
  expect(readdirSync(request.outDirectory)).toEqual(['app']);
});

test('several binaries keep their names, beside the files of `artifacts`', async () => {
  const repo = cargoRepo({ 'app/src/bin/ctl.rs': PRINT_VERSION, 'app/app.service': '[Unit]' });
  const options = { artifacts: ['app/*.service'] };
  const files = await build(repo, { binaries: [bin('app'), bin('ctl')], options });
  expect(namesOf(files)).toEqual(['app', 'app.service', 'ctl']);
});

test('each flavor has exactly its features, and the binaries that require them', async () => {
  const repo = cargoRepo({
    'app/Cargo.toml': manifest(
      'app',
      '[features]\ndefault = ["a"]\na = []\nb = []\n[[bin]]\nname = "probe"\nrequired-features = ["a", "b"]',
    ),
    'app/src/main.rs': 'fn main() { print!("{} {}", cfg!(feature = "a"), cfg!(feature = "b")); }',
    'app/src/bin/probe.rs': PRINT_VERSION,
  });
  const flavors = [
    { name: 'bare', features: ['b'] },
    { name: 'full', features: ['default', 'b'] },
  ];
  const binaries = [bin('app'), bin('probe', 'a', 'b')];
  const files = await build(repo, { binaries, orbMetadata: { flavors, other: 1 } });
  expect(Object.fromEntries(files.map((file) => [file.name, outputOf([file])]))).toEqual({
    [`app_${arch()}`]: 'true false',
    [`app_bare_${arch()}`]: 'false true',
    [`app_full_${arch()}`]: 'true true',
    [`probe_full_${arch()}`]: '0.0.4',
  });
  const plain = await build(repo, { binaries, orbMetadata: { flavors }, options: { flavors: [] } });
  expect(namesOf(plain)).toEqual(['app']);
});

test('a crate whose only binary requires features is built with them', async () => {
  const rest = '[features]\ncli = []\n[[bin]]\nname = "app"\nrequired-features = ["cli"]';
  const repo = cargoRepo({ 'app/Cargo.toml': manifest('app', rest) });
  expect(outputOf(await build(repo, { binaries: [bin('app', 'cli')] }))).toBe('0.0.4');
});

test('the main binary is built with its features, though a helper needs none', async () => {
  const rest = '[features]\ncli = []\n[[bin]]\nname = "app"\nrequired-features = ["cli"]';
  const repo = cargoRepo({
    'app/Cargo.toml': manifest('app', rest),
    'app/src/bin/helper.rs': 'fn main() {}',
  });
  const files = await build(repo, { binaries: [bin('app', 'cli'), bin('helper')] });
  expect([namesOf(files), outputOf(files)]).toEqual([['app', 'helper'], '0.0.4']);
});

test('unsupported targets are skipped, and it is an error if none is left', async () => {
  const repo = cargoRepo();
  const { reporter } = requestFor(repo);
  const options = { targets: ['riscv64gc-unknown-linux-gnu', host()] };
  const orbMetadata = { unsupported_targets: ['riscv64gc-unknown-linux-gnu'] };
  expect(namesOf(await build(repo, { options, orbMetadata }, { reporter }))).toEqual([
    `app_${arch()}`,
  ]);
  expect(reporter.lines.join()).toContain('Skipping riscv64gc');
  await expect(
    build(repo, { orbMetadata: { unsupported_targets: [host()] } }),
  ).rejects.toMatchObject({ code: 'unsupported-target' });
});

test('malformed metadata is refused with its place', async () => {
  const orbMetadata = { flavors: [{ name: '../up', features: [] }] };
  await expect(build(cargoRepo(), { orbMetadata })).rejects.toMatchObject({
    code: 'invalid-metadata',
    message: expect.stringContaining('flavors.0.name'),
  });
});

test('LTO is on for releases unless the profile was chosen, and off for pull requests', async () => {
  // The flags are recorded and then dropped: real LTO takes seconds for the smallest binary.
  const env = withScripts({
    record: `#!/bin/sh
for word; do
  shift
  case "$word" in lto*) echo "[$word]" >&2; word=lto=off ;; esac
  set -- "$@" "$word"
done
exec "$@"`,
  });
  const ltoOf = async (profiles: string, component: Partial<CargoComponent>, optimise = true) => {
    const repo = cargoRepo({ 'Cargo.toml': workspace(['app'], profiles) });
    const { reporter } = requestFor(repo);
    await build(repo, component, { optimise, reporter, env: { ...env, RUSTC_WRAPPER: 'record' } });
    return /\[(lto.*)\]/.exec(reporter.lines.join())?.[1];
  };
  const artifact = '[profile.my-artifact]\ninherits = "release"\nlto = "fat"';
  expect(await ltoOf('', {})).toBe('lto');
  expect(await ltoOf('[profile.release]\nlto = "thin"', {})).toBe('lto=thin');
  expect(await ltoOf('', { options: { profile: 'release' } })).toBeUndefined();
  expect(await ltoOf(artifact, { profile: 'my-artifact' })).toBe('lto=fat');
  expect(await ltoOf(artifact, { profile: 'my-artifact' }, false)).toBe('lto=off');
});

test("a failed build shows the compiler's diagnostics, not its JSON", async () => {
  const repo = cargoRepo({ 'app/src/main.rs': 'fn main() { missing() }' });
  const request = requestFor(repo);
  await expect(buildFiles(request)).rejects.toMatchObject({ code: 'build-failed' });
  expect(request.reporter.lines.join('')).toContain('cannot find function `missing`');
  expect(request.reporter.lines.join('')).not.toContain('"reason"');
  expect(readdirSync(request.outDirectory)).toEqual([]);
});

test('a missing cargo or target is named, with the remedy', async () => {
  const repo = cargoRepo();
  await expect(build(repo, {}, { env: { PATH: repo.root } })).rejects.toMatchObject({
    code: 'missing-tool',
    message: expect.stringContaining('cargo'),
  });
  await expect(
    build(repo, { options: { targets: ['sparc64-unknown-netbsd'] } }),
  ).rejects.toMatchObject({
    code: 'missing-target',
    remedy: expect.stringContaining('rustup target add sparc64-unknown-netbsd'),
  });
});

test.for([
  ['zigbuild', 'cargo-zigbuild'],
  ['cross', 'cross'],
] as const)(
  'the builder %s is asked for where it is missing',
  async ([builder, program], context) => {
    if (hasProgram(program)) context.skip(`${program} is installed`);
    await expect(build(cargoRepo(), { options: { builder } })).rejects.toMatchObject({
      code: 'missing-tool',
      remedy: expect.stringContaining(`cargo install ${program}`),
    });
  },
);

test.for([
  ['zigbuild', { 'cargo-zigbuild': '#!/bin/sh\necho "[$*]" >&2\nshift\nexec cargo build "$@"' }],
  // Like the real one, it reports paths as its container sees them.
  [
    'cross',
    { cross: '#!/bin/sh\necho "[$*]" >&2\ncargo "$@" | sed "s|$CARGO_TARGET_DIR|/target|g"' },
  ],
] as const)("the builder %s gets cargo's arguments", async ([builder, scripts], context) => {
  if (hasProgram('cargo-zigbuild')) context.skip('the real cargo-zigbuild could be found first');
  const repo = cargoRepo();
  const { reporter } = requestFor(repo);
  const options = { builder, targets: [host()] };
  expect(outputOf(await build(repo, { options }, { reporter, env: withScripts(scripts) }))).toBe(
    '0.0.4',
  );
  expect(reporter.lines.join()).toContain(
    `build --locked -p app --bins --profile release --target ${host()} --message-format=json-render-diagnostics]`,
  );
});

test('a second target is really built, and reports the released version', async (context) => {
  const { ORB_TEST_WASI_TARGET: target, ORB_TEST_WASI_TOOLCHAIN: toolchain, PATH } = process.env;
  if (!target) return context.skip('ORB_TEST_WASI_TARGET is not set; .ci/run installs one');
  const repo = cargoRepo();
  const lock = readFileSync(join(repo.root, 'Cargo.lock'), 'utf8');
  repo.commit('chore: a lockfile for older cargo', {
    'Cargo.lock': lock.replace('version = 4', 'version = 3'),
  });
  const env = { ...process.env };
  if (toolchain) {
    const libraries = readdirSync(join(toolchain, 'lib')).map((name) =>
      join(toolchain, 'lib', name),
    );
    env.PATH = `${join(toolchain, 'bin')}${delimiter}${PATH}`;
    env.LD_LIBRARY_PATH = libraries.join(delimiter);
  }
  const files = await build(
    repo,
    { options: { targets: [target, host()] } },
    { env, optimise: false },
  );
  expect(namesOf(files).sort()).toEqual(['app_wasm32.wasm', `app_${arch()}`].sort());
  const script = `
    const wasi = new (require('node:wasi').WASI)({ version: 'preview1' });
    const code = new WebAssembly.Module(require('node:fs').readFileSync(process.argv[1]));
    wasi.start(new WebAssembly.Instance(code, wasi.getImportObject()));`;
  const wasm = files.find(({ name }) => name.endsWith('.wasm'))!.path;
  expect(execFileSync(process.execPath, ['--no-warnings', '-e', script, wasm]).toString()).toBe(
    '0.0.4',
  );
});
