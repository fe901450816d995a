import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import type { ComponentOptions } from '@orb/core';
import { APP, cargoRepo, requestFor } from '@orb/testing/build-fixtures';
import { TestRepo } from '@orb/testing/repo';
import { type Files, scratchDirectory, writeFiles } from '@orb/testing/scratch';
import { expect, test } from 'vitest';
import { checkTargets, linkerEnvironment } from './check-targets';
import { CargoConfig } from './cargo-config';
import { checkBuild } from '../build-component';

const HOST = 'x86_64-unknown-linux-gnu';
const ARM = 'aarch64-unknown-linux-gnu';

/** A toolchain that has `installed`, on a machine whose PATH holds only `bin/` of `files`. */
async function machine(installed: string[], files: Files = {}, options: ComponentOptions = {}) {
  const root = scratchDirectory('machine');
  writeFiles(root, files);
  for (const triple of installed)
    mkdirSync(join(root, 'lib/rustlib', triple, 'lib'), { recursive: true });
  const env = { PATH: join(root, 'bin'), CARGO_HOME: join(root, 'home') };
  const config = await CargoConfig.read(root, env);
  const toolchain = { config, host: HOST, sysroot: root, version: '', commit: '' };
  const request = { component: { ...APP, options }, env } as unknown as Parameters<
    typeof checkTargets
  >[0];
  return { toolchain, check: (target: string) => checkTargets(request, toolchain, [target]) };
}

test.for([
  [ARM, 'gcc-aarch64-linux-gnu'],
  ['armv7-unknown-linux-gnueabihf', 'gcc-arm-linux-gnueabihf'],
  ['x86_64-pc-windows-gnu', 'gcc-mingw-w64-x86-64'],
  [HOST, 'gcc'],
])('a missing linker for %s comes with the command that installs it', async ([target, name]) => {
  await expect((await machine([target!])).check(target!)).rejects.toMatchObject({
    code: 'missing-linker',
    remedy: expect.stringContaining(`\`apt-get install ${name}\``),
  });
});

test('an installed cross linker is used, unless the configuration chooses one', async () => {
  const gcc = { 'bin/aarch64-linux-gnu-gcc': '#!/bin/sh' };
  const plain = await machine([ARM], gcc);
  await plain.check(ARM);
  expect(linkerEnvironment(plain.toolchain, [ARM, HOST])).toEqual({
    CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER: 'aarch64-linux-gnu-gcc',
  });
  for (const config of [
    {
      '.cargo/config.toml': 'include = ["arm.toml"]',
      '.cargo/arm.toml': `target.${ARM}.linker = "bin/aarch64-linux-gnu-gcc"`,
    },
    { 'home/config.toml': `[target.'cfg(unix)']\nrustflags = ["-Clinker=clang"]` },
  ] as Files[]) {
    const configured = await machine([ARM], { ...gcc, ...config });
    await configured.check(ARM);
    expect(linkerEnvironment(configured.toolchain, [ARM])).toEqual({});
  }
  const lacking = await machine([ARM], {
    ...gcc,
    '.cargo/config.toml': `target.${ARM}.linker = "our-ld"`,
  });
  await expect(lacking.check(ARM)).rejects.toThrow('our-ld');
});

test('zigbuild needs the target but no linker, and cross needs neither', async () => {
  const zig = await machine([ARM], { 'home/bin/cargo-zigbuild': '' }, { builder: 'zigbuild' });
  await zig.check(`${ARM}.2.31`);
  await expect(zig.check(HOST)).rejects.toMatchObject({ code: 'missing-target' });
  await (await machine([HOST], {}, { builder: 'cross' })).check(ARM);
});

test('a missing target is found without a build', async () => {
  const request = requestFor(TestRepo.init({}));
  const component = {
    ...APP,
    workspaceDirectory: 'sparse',
    options: { targets: ['sparc64-unknown-netbsd'] },
  };
  await expect(checkBuild({ ...request, component })).rejects.toMatchObject({
    remedy: expect.stringContaining('rustup target add sparc64-unknown-netbsd'),
  });
  await checkBuild(request);
});

test('so is a fault in the settings of a package', async () => {
  const manifest = '[package]\nname = "app"\n[package.metadata.deb]\nno-such-key = 1';
  const request = requestFor(cargoRepo({ 'app/Cargo.toml': manifest }));
  const component = { ...APP, options: { formats: ['deb' as const] } };
  await expect(checkBuild({ ...request, component })).rejects.toThrow('no-such-key');
});
