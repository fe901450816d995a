import { rmSync } from 'node:fs';
import { type FileTree, LIMITS } from '@orb/core';
import { binary, library, lockfile, workspace } from '@orb/testing/cargo-files';
import { CargoHistory } from '@orb/testing/cargo-history';
import { describe, expect, it } from 'vitest';

const FILES = {
  'Cargo.toml': workspace(['app', 'tool', 'lib']),
  'Cargo.lock': lockfile({ app: ['lib'], lib: ['log'], tool: [], 'log 0.4.0': [] }),
  ...binary('app', '[dependencies]\nlib.path = "../lib"'),
  ...binary('tool'),
  ...library('lib', '[dependencies]\nlog = "0.4"'),
};

describe('a broken file at the baseline', () => {
  it.for([
    ['lib/Cargo.toml', '[package', ['app'], 'lib/Cargo.toml:1: not valid TOML'],
    ['tool/Cargo.toml', '[package', ['tool'], 'tool/Cargo.toml:1: not valid TOML'],
    ['Cargo.toml', '\n[workspace', ['app', 'tool'], 'Cargo.toml:2: not valid TOML'],
    ['Cargo.lock', 'version = 4\n<<<<<<< ours', ['app'], 'Cargo.lock:2: not valid TOML'],
    ['Cargo.lock', '#'.repeat(LIMITS.cargoLockBytes + 1), ['app'], 'Cargo.lock is over the limit'],
  ] as const)('affects what it could touch: %s (%#)', async ([path, text, names, detail]) => {
    const affected = await new CargoHistory({ ...FILES, [path]: text }).change(FILES);
    expect(affected).toEqual(
      Object.fromEntries(names.map((name) => [name, [expect.stringContaining(detail)]])),
    );
  });
});

describe('a broken lockfile at head', () => {
  it('is an error with its line', async () => {
    const text =
      'version = 4\n\n[[package]]\nname = "a"\nversion = "1"\n\n[[package]]\nname = "b"\n';
    await expect(new CargoHistory(FILES).change({ 'Cargo.lock': text })).rejects.toMatchObject({
      code: 'invalid-lockfile',
      message: 'Cargo.lock:7: a package lacks its name or version',
    });
  });
});

describe('git objects', () => {
  it.for(['lib/Cargo.toml', 'Cargo.lock'])('that are missing are an error: %s', async (path) => {
    const history = new CargoHistory(FILES);
    const id = history.repo.git('rev-parse', `HEAD:${path}`);
    history.repo.commit('change', history.edited(path, '0.4', '0.5'));
    rmSync(`${history.repo.root}/.git/objects/${id.slice(0, 2)}/${id.slice(2)}`);
    await expect(history.since('HEAD~')).rejects.toMatchObject({ code: 'missing-object' });
  });

  it('are read once, and only where needed', async () => {
    const history = new CargoHistory({ ...FILES, 'lib/logo.png': 'one', 'lib/tests/a.rs': 'a' });
    history.repo.commit('change', { 'lib/logo.png': 'two', 'lib/src/lib.rs': '// new' });
    const read: string[] = [];
    const [base, head] = ['HEAD~', 'HEAD'].map(history.tree).map((tree): FileTree => ({
      ...tree,
      read: (entry, limit) => (read.push(entry.id), tree.read(entry, limit)),
    }));
    const idsOf = (paths: string[]) =>
      history.repo
        .git('rev-parse', ...paths.map((path) => `HEAD:${path}`))
        .split('\n')
        .sort();

    await history.reader.crates(head!);
    expect(read.splice(0).sort()).toEqual(
      idsOf(['', 'app/', 'lib/', 'tool/'].map((at) => `${at}Cargo.toml`)),
    );
    await history.reader.rules('app').compare(base!, head!);
    expect(read.sort()).toEqual(idsOf(['Cargo.lock', 'app/src/main.rs', 'lib/src/lib.rs']));
  });
});
