import { execFileSync } from 'node:child_process';
import { REGISTRY, binary, library, lockfile, workspace } from '@orb/testing/cargo-files';
import { CargoHistory } from '@orb/testing/cargo-history';
import { requirePrograms } from '@orb/testing/programs';
import { TestRepo } from '@orb/testing/repo';
import { describe, expect, it } from 'vitest';

const GIT = 'git+https://git.example.invalid/proto?branch=a/b';
const LOCKED = {
  ui: ['mock', 'rand 0.7.0', 'rand 0.8.0', 'reqwest'],
  agent: ['lib'],
  lib: ['proto'],
  'h2 0.4.5': [],
  'mock 1.0.0': [],
  [`proto 1.0.0 ${GIT}#1111111111`]: [],
  'rand 0.7.0': [],
  'rand 0.8.0': [],
  'reqwest 0.12.0': ['h2'],
};

function sample(rest = '', format = 4): CargoHistory {
  return new CargoHistory({
    'Cargo.toml': workspace(['ui', 'agent'], rest),
    'Cargo.lock': lockfile(LOCKED, format),
    ...binary(
      'ui',
      '[dependencies]\nreqwest = "0.12"\nrand = "0.8"\n[dev-dependencies]\nmock = "1"\nold = { package = "rand", version = "0.7" }',
    ),
    ...binary('agent', '[dependencies]\nlib.path = "../lib"'),
    ...library('lib', '[dependencies]\nproto.git = "https://git.example.invalid/proto"'),
  });
}

const relock = (history: CargoHistory, from: string, to: string) =>
  history.change(history.edited('Cargo.lock', from, to));

describe('the lockfile', () => {
  it.for([1, 2, 3, 4])('in format %i releases only what reaches a bump', async (format) => {
    expect(await relock(sample('', format), '0.4.5', '0.4.6')).toEqual({
      ui: ['ui → reqwest → h2 0.4.5 to 0.4.6'],
    });
  });

  it('releases the users of a new git revision at the same version', async () => {
    expect(await relock(sample(), '1111111111', '2222222222')).toEqual({
      agent: ['agent → lib → proto 1.0.0 (11111111) to 1.0.0 (22222222)'],
    });
  });

  it.for([1, 4])('in format %i counts a new checksum', async (format) => {
    expect(await relock(sample('', format), 'sum-of-h2', 'tampered')).toEqual({
      ui: ['ui → reqwest → h2 0.4.5 (checksum sum-of-h) to 0.4.5 (checksum tampered)'],
    });
  });

  it('does not follow dev-dependencies, even of a crate that is also a normal one', async () => {
    const history = sample();
    expect(await relock(history, 'sum-of-mock', 'other')).toEqual({});
    expect(await relock(history, '0.7.0', '0.7.1')).toEqual({});
    expect(await relock(history, '0.8.0', '0.8.1')).toEqual({ ui: ['ui → rand 0.8.0 to 0.8.1'] });
  });

  it('means the same in another format, or with a BOM and CRLF', async () => {
    const history = sample('', 1);
    const text = `\ufeff${lockfile(LOCKED)}`.replace('a/b', 'a%2Fb').replaceAll('\n', '\r\n');
    expect(await history.change({ 'Cargo.lock': text })).toEqual({});
  });

  it('may be absent, and releases when it comes or goes', async () => {
    const history = sample();
    expect((await history.change({ 'Cargo.lock': null })).ui).toEqual([
      'ui: locked versions in Cargo.lock',
    ]);
    expect(await history.releases({ 'lib/src/lib.rs': '' })).toEqual(['agent']);
  });

  it('that is behind a manifest still pins the package', async () => {
    const history = sample();
    await history.change(library('lib', '[dependencies]\nh2 = "0.4"'));
    expect(Object.keys(await relock(history, '0.4.5', '0.4.6'))).toEqual(['agent', 'ui']);
  });

  it('as Cargo writes it gives the new revision of a git dependency', async (context) => {
    requirePrograms(context, 'cargo');
    const upstream = TestRepo.init(library('', '', 'dep'));
    const history = new CargoHistory({
      'Cargo.toml': workspace(['app', 'other']),
      ...binary('app', `[dependencies]\ndep.git = "file://${upstream.root}"`),
      ...binary('other', `[dev-dependencies]\ndep.git = "file://${upstream.root}"`),
    });
    const env = {
      ...process.env,
      CARGO_HOME: `${upstream.root}/.git/cargo`,
      CARGO_NET_OFFLINE: 'false',
    };
    const update = () => execFileSync('cargo', ['update', '-q'], { cwd: history.repo.root, env });
    update();
    history.repo.commit('lock');
    const revision = upstream.commit('more', { 'src/lib.rs': '' }).slice(0, 8);
    update();
    expect(await history.change()).toEqual({
      app: [expect.stringContaining(`to 0.1.0 (${revision})`)],
    });
  });
});

describe('an edge between packages that both ends reach', () => {
  const graph = (name: string, uses: string[]) =>
    lockfile({
      app: ['both', 'lib'],
      lib: ['user'],
      'both 1.0.0': [`${name} 1.0.0`, `${name} 2.0.0`],
      'user 1.0.0': uses,
      [`${name} 1.0.0`]: [],
      [`${name} 2.0.0`]: [],
    });
  const start = (name: string, features: string, both = 'both = "1"') =>
    new CargoHistory({
      'Cargo.toml': workspace(['app']),
      'Cargo.lock': graph(name, [`${name} 1.0.0`]),
      ...binary(
        'app',
        `[dependencies]\n${both}\nlib = { path = "../lib", features = [${features}] }`,
      ),
      ...library(
        'lib',
        '[features]\nall = ["net"]\nnet = ["dep:user"]\n[dependencies]\nuser = { version = "1", optional = true }',
      ),
    });
  const move = (history: CargoHistory, name: string) =>
    history.change({ 'Cargo.lock': graph(name, [`${name} 2.0.0`]) });

  it('counts when it moves to the other version', async () => {
    expect(await move(start('socket', '"all"'), 'socket')).toEqual({
      app: ['app → lib → user → socket 1.0.0 to 2.0.0'],
    });
  });

  it('does not count when it only comes or goes', async () => {
    expect(await start('socket', '"all"').change({ 'Cargo.lock': graph('socket', []) })).toEqual(
      {},
    );
  });

  it('counts when it moves to a version that only another member had', async () => {
    const history = start('socket', '"all"', 'both = { version = "1", optional = true }');
    expect(await history.change({ 'Cargo.lock': graph('socket', []) })).toEqual({});
    await history.change({ 'Cargo.lock': graph('socket', ['socket 1.0.0']) });
    expect(await move(history, 'socket')).toEqual({
      app: ['app → lib → user → socket 1.0.0 to 2.0.0'],
    });
  });

  it('does not count behind a feature that nothing turns on', async () => {
    expect(await move(start('socket', ''), 'socket')).toEqual({});
  });

  it('to the Windows bindings counts where a Windows target is named', async () => {
    const history = start('windows-sys', '"all"');
    expect(await move(history, 'windows-sys')).toEqual({});
    await history.change({ '.cargo/config.toml': 'build.target = "x86_64-pc-windows-gnu"' });
    expect(
      await history.releases({ 'Cargo.lock': graph('windows-sys', ['windows-sys 1.0.0']) }),
    ).toEqual(['app']);
  });

  it("to the Windows bindings counts where the component's options name Windows", async () => {
    const history = start('windows-sys', '"all"');
    history.options = { platforms: ['x86_64-pc-windows-msvc'] };
    expect(Object.keys(await move(history, 'windows-sys'))).toEqual(['app']);
  });

  it('counts wherever it replaces a version that every build has', async () => {
    const history = start('windows-sys', '', 'both = { version = "1", optional = true }');
    await history.change(library('lib', '[dependencies]\nuser = "1"'));
    expect(Object.keys(await move(history, 'windows-sys'))).toEqual(['app']);
  });
});

describe('patches', () => {
  const patched = lockfile(withLocalH2());

  function withLocalH2(): Record<string, string[]> {
    const kept = Object.entries(LOCKED).filter(([key]) => key !== 'h2 0.4.5');
    return { ...Object.fromEntries(kept), h2: ['mock'] };
  }

  it('release only the binaries that reach the patched package', async () => {
    const history = sample('[patch.crates-io]\nh2 = { git = "one" }\nunused = { git = "two" }');
    expect(await history.change(history.edited('Cargo.toml', 'two', 'three'))).toEqual({});
    expect(await history.change(history.edited('Cargo.toml', 'one', 'four'))).toEqual({
      ui: ['ui → reqwest → h2: patch.crates-io.h2 in Cargo.toml'],
    });
  });

  it.for(['Cargo.toml', '.cargo/config.toml'])(
    'to a path in %s bring in its files',
    async (file) => {
      const history = sample();
      const patch = '[patch.crates-io]\nh2.path = "forks/h2"';
      await history.change({
        [file]: file === 'Cargo.toml' ? workspace(['ui', 'agent'], patch) : patch,
        'Cargo.lock': patched,
        ...library('forks/h2'),
      });
      expect(await history.change({ 'forks/h2/src/lib.rs': '' })).toEqual({
        ui: ['ui → reqwest → h2: 1 file'],
      });
    },
  );

  it('to a path count for every user of external packages when nothing is locked', async () => {
    const history = sample('[patch.crates-io]\nh2.path = "forks/h2"');
    await history.change({ 'Cargo.lock': null, ...library('forks/h2') });
    expect(await history.releases({ 'forks/h2/src/lib.rs': '' })).toEqual(['agent', 'ui']);
  });

  it('by [replace] bring in the replacement', async () => {
    const history = sample('[replace]\n"h2:0.4.5" = { path = "forks/h2" }');
    const text = lockfile({ ...LOCKED, 'reqwest 0.12.0': [`h2 0.4.5 (${REGISTRY})`] })
      .replace('checksum = "sum-of-h2-0.4.5"', '$&\nreplace = "h2 0.4.5"')
      .concat('\n[[package]]\nname = "h2"\nversion = "0.4.5"\n');
    await history.change({ 'Cargo.lock': text, ...library('forks/h2') });
    expect(await history.releases({ 'forks/h2/src/lib.rs': '' })).toEqual(['ui']);
  });
});

describe('vendored sources', () => {
  it('count for the binaries that reach each package', async () => {
    const history = sample();
    await history.change({
      '.cargo/config.toml':
        '[source.crates-io]\nreplace-with = "v"\n[source.v]\ndirectory = "vendor"',
      ...library('vendor/h2'),
      ...library('vendor/mock'),
    });
    expect(await history.releases({ 'vendor/h2/src/lib.rs': '' })).toEqual(['ui']);
    expect(await history.releases({ 'vendor/mock/src/lib.rs': '' })).toEqual([]);
  });
});
