import { chmodSync } from 'node:fs';
import { binary, library, manifest, workspace } from '@orb/testing/cargo-files';
import { CargoHistory } from '@orb/testing/cargo-history';
import { describe, expect, it } from 'vitest';

const APP = `[dependencies]
mid = { workspace = true, features = ["a", "b"] }
serde.workspace = true
[dev-dependencies]
kit.path = "../kit"
[lints]
workspace = true`;
const SHARED = `[workspace.dependencies]
mid.path = "mid"
serde = "1"
unused = "2"
[workspace.lints.rust]
unsafe_code = "warn"
[workspace.package]
license = "MIT"`;

function sample(): CargoHistory {
  return new CargoHistory({
    'Cargo.toml': workspace(['app', 'tool', 'app/nested'], SHARED),
    ...binary('app', APP),
    ...library('app/nested'),
    ...binary('tool', 'license.workspace = true\n[build-dependencies]\ngen.path = "../gen"'),
    ...library(
      'mid',
      '[target.x.dependencies]\nb = { path = "../base", package = "base", optional = true }\n[features]\na = ["b"]',
    ),
    ...library('base', '[dev-dependencies]\nmid.path = "../mid"'),
    ...library('gen'),
    ...library('kit'),
  });
}

describe('the files of crates', () => {
  it('release the binaries that reach them, with the chain', async () => {
    expect(
      await sample().change({ 'base/src/lib.rs': '// a comment', 'gen/data.bin': '1' }),
    ).toEqual({
      app: ['app → mid → base: 1 file'],
      tool: ['tool → gen: 1 file'],
    });
  });

  it('are reported by the shortest chain', async () => {
    const history = sample();
    await history.change(
      history.edited('app/Cargo.toml', 'serde.', 'base.path = "../base"\nserde.'),
    );
    expect(await history.change({ 'base/src/lib.rs': '' })).toEqual({
      app: ['app → base: 1 file'],
    });
  });

  it('leave out tests, Markdown, dev-dependencies and nested crates', async () => {
    const paths = ['app/README.md', 'mid/src/NOTES.MD', 'app/tests/it.rs', 'app/benches/b.rs'];
    paths.push('app/examples/e.rs', 'kit/src/lib.rs', 'app/nested/src/lib.rs', 'docs/x.txt');
    expect(await sample().change(Object.fromEntries(paths.map((path) => [path, '//'])))).toEqual(
      {},
    );
  });

  it('include src/tests, a deleted file and a change of mode', async () => {
    const history = sample();
    expect(await history.releases({ 'app/src/tests/unit.rs': '' })).toEqual(['app']);
    expect(await history.releases({ 'app/src/tests': null })).toEqual(['app']);
    chmodSync(`${history.repo.root}/tool/src/main.rs`, 0o755);
    expect(await history.releases()).toEqual(['tool']);
  });

  it('release nothing after a change and its revert', async () => {
    const history = sample();
    history.repo.commit('change', { 'mid/src/lib.rs': 'changed' });
    history.repo.git('revert', '--no-edit', 'HEAD');
    expect(await history.since('HEAD~2')).toEqual({});
  });

  it('of a root package leave out the members below it', async () => {
    const history = new CargoHistory({
      ...binary('', workspace(['crates/*']), 'top'),
      ...binary('crates/other'),
    });
    expect(await history.releases({ 'crates/other/src/main.rs': '' })).toEqual(['other']);
    expect(await history.releases({ 'build.rs': '' })).toEqual(['top']);
    expect(await history.releases({ '.cargo/config.toml': '# only a comment' })).toEqual([]);
  });

  it('in a submodule count as one', async () => {
    const history = new CargoHistory({
      'Cargo.toml': workspace(['app', 'tool', 'ext/sdk/core']),
      ...binary('app', '[dependencies]\nsdk.path = "../ext/sdk/core"'),
      ...binary('tool'),
    });
    history.submodule('ext/sdk', '1');
    history.submodule('tool/c-library', '1');
    history.repo.commit('add submodules');
    history.submodule('ext/sdk', '2');
    expect(await history.change()).toEqual({ app: ['app → sdk: 1 file'] });
    history.submodule('tool/c-library', '2');
    expect(await history.change()).toEqual({ tool: ['tool: 1 file'] });
  });
});

describe('manifests', () => {
  it('mean the same with other comments, order, spelling and line ends', async () => {
    const respelled = `# A comment.
[lints]
workspace = true
[dependencies.serde]
version = "^1"
default-features = true
[dependencies.mid]
features = ['b', 'a']
path = "./../mid/"
[dev-dependencies]
other = "3"
[[test]]
name = "it"`;
    const text = `\ufeff${manifest('app', respelled)}`.replaceAll('\n', '\r\n');
    expect(await sample().change({ 'app/Cargo.toml': text })).toEqual({});
  });

  it('release the users of a workspace dependency, and none for an unused one', async () => {
    const history = sample();
    const feature = history.edited('Cargo.toml', '"1"', '{ version = "1", features = ["rc"] }');
    expect(await history.change(feature)).toEqual({
      app: ['app: dependencies.serde in app/Cargo.toml'],
    });
    expect(await history.change(history.edited('Cargo.toml', 'unused = "2"', ''))).toEqual({});
  });

  it('release the heirs of workspace fields and lints', async () => {
    const history = sample();
    expect(await history.releases(history.edited('Cargo.toml', 'MIT', 'ISC'))).toEqual(['tool']);
    expect(await history.releases(history.edited('Cargo.toml', 'warn', 'deny'))).toEqual(['app']);
  });

  it('count features and package metadata', async () => {
    const rest = '[features]\ndefault = []\n[package.metadata.orb]\nflavors = []';
    expect(await sample().change({ 'gen/Cargo.toml': manifest('gen', rest) })).toEqual({
      tool: ['tool → gen: features.default, package.metadata.orb in gen/Cargo.toml'],
    });
  });

  it('in another workspace inherit from that one', async () => {
    const history = new CargoHistory({
      'Cargo.toml': workspace(['app'], 'exclude = ["other"]\n[workspace.dependencies]\nlog = "1"'),
      ...binary('app', '[dependencies]\nfar.path = "../other/far"'),
      'other/Cargo.toml': workspace(['far'], '[workspace.dependencies]\nlog = "1"'),
      ...library('other/far', '[dependencies]\nlog.workspace = true'),
    });
    expect(await history.change(history.edited('Cargo.toml', '"1"', '"2"'))).toEqual({});
    expect(await history.change(history.edited('other/Cargo.toml', '"1"', '"2"'))).toEqual({
      app: ['app → far: dependencies.log in other/far/Cargo.toml'],
    });
  });

  it('count a dev-dependency’s features only where resolver 1 builds with them', async () => {
    const history = sample();
    const ask = (feature: string) => ({
      'app/Cargo.toml': manifest(
        'app',
        `${APP}\n[dev-dependencies.mid]\nworkspace = true\nfeatures = ["${feature}"]`,
      ),
    });
    expect(await history.change(ask('x'))).toEqual({});
    await history.change(history.edited('Cargo.toml', 'resolver = "2"', ''));
    expect(await history.change(ask('y'))).toEqual({
      app: ['app: dev-dependencies.mid.features in app/Cargo.toml'],
    });
  });
});

describe('a crate that is', () => {
  it('added, or newly made a member, is new', async () => {
    const history = sample();
    await history.change(binary('early'));
    const members = history.edited('Cargo.toml', '"tool"', '"tool", "early", "late"');
    expect(await history.change({ ...members, ...binary('late') })).toEqual({
      early: ['new component'],
      late: ['new component'],
    });
  });

  it('renamed is new', async () => {
    const history = sample();
    expect(await history.change(history.edited('tool/Cargo.toml', '"tool"', '"util"'))).toEqual({
      util: ['new component'],
    });
  });

  it('moved releases itself and its users', async () => {
    const history = sample();
    history.repo.git('mv', 'tool', 'moved');
    history.repo.git('mv', 'base', 'lower');
    const affected = await history.change({
      ...history.edited('Cargo.toml', '"tool"', '"moved"'),
      ...history.edited('mid/Cargo.toml', '../base', '../lower'),
    });
    expect(affected).toEqual({
      app: ['app → mid: target.x.dependencies.b in mid/Cargo.toml', 'app → mid → base: 2 files'],
      tool: ['tool: 2 files'],
    });
  });

  it('removed releases its former users', async () => {
    const files = { gen: null, ...binary('tool', 'license.workspace = true') };
    expect(await sample().change(files)).toEqual({
      tool: ['tool: build-dependencies.gen in tool/Cargo.toml', 'tool → gen 0.1.0 removed'],
    });
  });
});
