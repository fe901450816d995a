import { execFileSync } from 'node:child_process';
import { realpathSync } from 'node:fs';
import { relative } from 'node:path';
import { binary, library, manifest, workspace } from '@orb/testing/cargo-files';
import { CargoHistory } from '@orb/testing/cargo-history';
import { requirePrograms } from '@orb/testing/programs';
import type { Files } from '@orb/testing/scratch';
import { describe, expect, it } from 'vitest';

function sample(files: Files = {}): CargoHistory {
  return new CargoHistory({
    'Cargo.toml': workspace(['app', 'other']),
    ...binary('app', '[dependencies]\nlib.path = "../lib"'),
    ...binary('other'),
    ...library('lib'),
    ...files,
  });
}

const lib = (source: string) => ({ 'lib/src/lib.rs': source });
const RELEASED = { app: ['app → lib: 1 file'] };

const cases: [title: string, pulled: string, files: Files][] = [
  ['include_bytes!', 'keys/a.pub', lib('static K: &[u8] = include_bytes!("../../keys/a.pub");')],
  ['Markdown', 'lib/README.md', lib('#![doc = include_str!("../README.md")]')],
  ['test data', 'lib/tests/a.txt', lib('std::include_str! { r#"../tests/a.txt"# , }')],
  ['another script', 'ключи/a b', lib('include_str!("../../ключи/a\\x20b")')],
  ['another crate’s notes', 'other/A.md', lib('include_str!("../../other/A.md")')],
  [
    'CARGO_MANIFEST_DIR',
    'keys/a',
    lib('include_str!(concat!(\r\n env!("CARGO_MANIFEST_DIR"), // here\n "/../", "keys/a"))'),
  ],
  ['another variable', 'keys/a', lib('include_str!(concat!(env!("ROOT", "set it"), "/keys/a"))')],
  [
    'a computed name',
    'keys/deep/a',
    lib('macro_rules! key { ($n:expr) => { include_str!(concat!("../../keys/k_", $n)) } }'),
  ],
  [
    'a macro that takes the path',
    'keys/a.pub',
    lib('macro_rules! key { ($p:expr) => { include_str!($p) } }\nkey!("../../keys/a.pub");'),
  ],
  [
    'a macro called from another folder',
    'keys/a',
    {
      ...lib('macro_rules! key { () => { include_str!("../../../keys/a") } }'),
      'lib/src/deep/user.rs': 'key!();',
    },
  ],
  [
    'an include in an include',
    'common/data.txt',
    { ...lib('include!("../../common/a.in");'), 'common/a.in': 'include_str!("data.txt")' },
  ],
  [
    'the modules under a #[path]',
    'common/b/inline/c.rs',
    {
      ...lib('#[cfg_attr(unix, path = "../../common/a.rs")] mod a;'),
      'common/a.rs': 'pub mod b;',
      'common/b.rs': 'mod inline { mod c; }',
    },
  ],
  [
    'a #[path] in an inline module',
    'common/a.rs',
    lib('mod outer { #[path = "../../../common/a.rs"] mod a; }'),
  ],
  [
    'a module named like a folder that is left out',
    'lib/examples/mod.rs',
    { 'lib/Cargo.toml': manifest('lib', '[lib]\npath = "lib.rs"'), 'lib/lib.rs': 'mod examples;' },
  ],
  [
    'a module that is also a nested crate',
    'lib/src/inner/mod.rs',
    { ...lib('mod inner;'), 'lib/src/inner/Cargo.toml': manifest('inner') },
  ],
  ['a build path', 'build/x.rs', { 'lib/Cargo.toml': manifest('lib', 'build = "../build/x.rs"') }],
  [
    'the modules of a target path',
    'code/part.rs',
    {
      'lib/Cargo.toml': manifest('lib', '[lib]\npath = "../code/lib.rs"'),
      'code/lib.rs': 'mod part;',
    },
  ],
  ['include_dir!', 'web/a.md', lib('include_dir!("$CARGO_MANIFEST_DIR/../web")')],
  ['an embedded folder', 'web/a.js', lib('#[derive(Embed)]\n#[folder = "../web/"] struct A;')],
  ['migrations', 'db/1.sql', lib('sqlx::migrate!("../db").run(&pool)')],
];

describe('a file that a library pulls in releases its binaries', () => {
  it.for(cases)('by %s', async ([, pulled, files]) => {
    const history = sample({ ...files, [pulled]: '// one' });
    expect(await history.change({ [pulled]: '// two', 'unrelated.txt': '' })).toEqual(RELEASED);
    expect((await history.inputs('app')).explain(pulled).counts).toBe('yes');
  });

  it('by its bytes, even if it is a manifest', async () => {
    const history = sample(lib('include_str!("../Cargo.toml")'));
    expect(await history.change({ 'lib/Cargo.toml': manifest('lib', '# new') })).toEqual(RELEASED);
  });

  it('through a chain of symlinks, each of which counts', async () => {
    const history = sample({ 'keys/a': '1', 'keys/b': '1' });
    history.link('lib/key', '../keys/current');
    history.link('keys/current', 'a');
    await history.change();
    expect(await history.change({ 'keys/b': '2' })).toEqual({});
    expect(await history.change({ 'keys/a': '2' })).toEqual(RELEASED);
    history.link('keys/current', 'b');
    expect(await history.change()).toEqual(RELEASED);
  });

  it('through a symlinked folder, and the sources in it', async () => {
    const history = sample({ 'common/code/a.rs': 'include_str!("../key")', 'common/key': '1' });
    history.link('lib/src/code', '../../common/code');
    await history.change();
    expect(await history.change({ 'common/code/new.md': '' })).toEqual(RELEASED);
    expect(await history.change({ 'common/key': '2' })).toEqual(RELEASED);
  });

  it('from beside the link, for a symlinked source', async () => {
    const history = sample({ 'common/a.rs': 'include_str!("../README.md")' });
    history.link('lib/src/a.rs', '../../common/a.rs');
    await history.change();
    expect(await history.change({ 'lib/README.md': '' })).toEqual(RELEASED);
  });

  it('from inside a submodule', async () => {
    const history = sample(lib('include_str!("../../ext/api/spec.json")'));
    history.submodule('ext', '1');
    expect(await history.change()).toEqual(RELEASED);
  });
});

describe('every file that rustc reads', () => {
  it('is an input', async (context) => {
    requirePrograms(context, 'rustc');
    const history = sample({
      ...lib(`#![doc = include_str!("../README.md")]
        #[path = "../../common/a.rs"] mod a;
        #[path = "../../folder"] mod inline { mod deep; #[path = "odd.rs"] mod named; }
        #[macro_use] mod macros;
        mod linked;
        mod plain;`),
      'lib/README.md': '',
      'lib/src/macros.rs': 'macro_rules! key { () => { include_str!("../../../keys/caller") } }',
      'lib/src/plain.rs': 'mod user; mod inner { #[path = "../../../../common/far.rs"] mod far; }',
      'lib/src/plain/inner/.keep': '',
      'lib/src/plain/user.rs': 'const K: &str = key!();',
      'common/a.rs': 'mod b; include!("part.in");',
      'common/b.rs': 'mod c;',
      'common/b/c/mod.rs': '',
      'common/far.rs': '',
      'common/part.in': 'const P: &str = include_str!("../keys/part");',
      'folder/deep.rs': '',
      'folder/odd.rs': '',
      'elsewhere/code/mod.rs': 'const L: &str = include_str!("../linked");',
      ...{ 'elsewhere/linked': '', 'keys/caller': '', 'keys/part': '' },
    });
    history.link('lib/src/linked', '../../elsewhere/code');
    history.repo.commit('link');
    const { root } = history.repo;
    const args = ['--crate-type=lib', '--emit=dep-info=-', '-Awarnings', 'lib/src/lib.rs'];
    const read = execFileSync('rustc', args, { cwd: root, encoding: 'utf8' })
      .match(/^\S+(?=:$)/gm)!
      .map((path) => relative(root, realpathSync.native(`${root}/${path}`)));
    const inputs = await history.inputs('app');
    expect(read).toHaveLength(16);
    expect(read.filter((path) => inputs.explain(path).counts !== 'yes')).toEqual([]);
  });
});

describe('nothing is pulled in', () => {
  it('by comments, strings, generated files or integration tests', async () => {
    const history = sample({
      ...lib(`// include_str!("../../a")
        /* /* nested */ include_str!("../../a") */
        const Q: char = '"'; const S: &str = "include_str!(\\"../../a\\")";
        include!(concat!(env!("OUT_DIR"), "/../../a"));
        fn f<'a>() { let path = "../../a"; }`),
      'lib/tests/it.rs': 'include_str!("../../a")',
    });
    expect(await history.change({ a: '', 'lib/README.md': '' })).toEqual({});
  });

  it('by links and includes that loop or leave the repository', async () => {
    const history = sample({
      ...lib('include!("../../loop.rs"); include_str!("/a"); include_str!("../../../a");'),
      'loop.rs': 'include!("loop.rs");',
    });
    history.link('lib/self', 'self');
    history.link('lib/src/up', '.');
    history.link('lib/absolute', '/a');
    await history.change();
    expect(await history.change({ a: '' })).toEqual({});
  });
});
