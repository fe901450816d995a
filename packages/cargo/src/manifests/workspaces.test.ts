import { binary, manifest, workspace } from '@orb/testing/cargo-files';
import { CargoHistory } from '@orb/testing/cargo-history';
import type { Files } from '@orb/testing/scratch';
import { LIMITS } from '@orb/core';
import { describe, expect, it } from 'vitest';
import type { WorkspaceOptions } from './workspaces';

async function namesIn(files: Files, options?: WorkspaceOptions): Promise<string[]> {
  const history = new CargoHistory(files, options);
  return (await history.reader.crates(history.tree('HEAD'))).map(({ name }) => name);
}

describe('finding workspaces', () => {
  const several = {
    'a/Cargo.toml': workspace(['one']),
    ...binary('a/one'),
    ...binary('a/not-a-member'),
    ...binary('b/deep/two'),
    ...binary('node_modules/x'),
    ...binary('.cache/y'),
    ...binary('web/tests/fixtures/z'),
    ...binary('deps/copied'),
    'deps/copied/.cargo-checksum.json': '{}',
  };

  it('finds no crate where there is no Cargo', async () => {
    expect(await namesIn({ 'package.json': '{}' })).toEqual([]);
  });

  it('takes the topmost manifests, less fixtures and other people’s code', async () => {
    expect(await namesIn(several)).toEqual(['one', 'two']);
  });

  it('looks only below the root', async () => {
    expect(await namesIn(several, { root: 'b' })).toEqual(['two']);
  });

  it('takes the listed workspaces, each once', async () => {
    const options = { root: 'b', workspaces: ['../a', '../a/one/'] };
    expect(await namesIn(several, options)).toEqual(['one']);
  });

  it('refuses a listed workspace that is missing', async () => {
    await expect(namesIn(several, { root: '', workspaces: ['c'] })).rejects.toMatchObject({
      code: 'missing-workspace',
    });
  });

  it('refuses two crates with one name', async () => {
    await expect(namesIn({ ...binary('a/app'), ...binary('b/app') })).rejects.toMatchObject({
      code: 'duplicate-crate',
      message: 'Two crates are named app: a/app/Cargo.toml and b/app/Cargo.toml.',
    });
  });
});

describe('a broken manifest', () => {
  it.for([
    ['bad TOML', manifest('app', 'oops'), 'app/Cargo.toml:5: not valid TOML'],
    ['no name', '\n[package]\nversion = "1.0.0"', 'app/Cargo.toml:2: the manifest has no'],
    ['a bad dependency', manifest('app', '[dependencies]\nx = 1'), 'app/Cargo.toml:6: the dep'],
    ['nothing to inherit', manifest('app', '[dependencies]\nx.workspace = true'), 'toml:6: x is'],
    ['no field to inherit', manifest('app', 'license.workspace = true'), 'toml:5: license is'],
    ['deep brackets', manifest('app', `x = ${'['.repeat(1e5)}`), 'app/Cargo.toml:5: not valid'],
    ['deep keys', manifest('app', `${'x.'.repeat(1e5)}y = 1`), 'toml:5: nested more than 100'],
    ['too many bytes', '#'.repeat(LIMITS.manifestBytes + 1), 'app/Cargo.toml is over the limit'],
  ] as const)('with %s is refused by file and line', async ([, text, message]) => {
    const files = { 'Cargo.toml': workspace(['app']), 'app/Cargo.toml': text };
    await expect(namesIn(files)).rejects.toThrow(message);
  });

  it('that names a missing member is refused', async () => {
    await expect(namesIn({ 'Cargo.toml': workspace(['gone']) })).rejects.toThrow(
      'Cargo.toml:3: the member gone has no Cargo.toml',
    );
  });
});
