import { binary, library, manifest, workspace } from '@orb/testing/cargo-files';
import { CargoHistory } from '@orb/testing/cargo-history';
import type { Files } from '@orb/testing/scratch';
import { describe, expect, it } from 'vitest';

function sample(files: Files): CargoHistory {
  return new CargoHistory({
    'Cargo.toml': workspace(['app', 'other']),
    ...binary('app', '[dependencies]\nlib.path = "../crates/lib"'),
    ...binary('other'),
    ...library('crates/lib'),
    ...files,
  });
}

const lib = (source: string) => ({ 'crates/lib/src/lib.rs': source });
const script = (body: string) => ({ 'crates/lib/build.rs': `fn main() { ${body} }` });

const cases: [title: string, named: string, files: Files][] = [
  ['a file', 'proto/a.proto', script('compile(&["../../proto/a.proto"], &["../.."])')],
  ['a folder', 'web/a/b.js', script('read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../web"))')],
  ['its own Markdown', 'crates/lib/HELP.md', script('read("HELP.md")')],
  ['its tests', 'crates/lib/tests/data/a', script('read_dir("tests/data")')],
  ['a format', 'proto/a.proto', script('format!("{dir}/../../proto/{name}.proto")')],
  ['a glob', 'proto/a.proto', script('glob("../../proto/*.proto")')],
  ['a directive', 'my data/a', script('println!("cargo::rerun-if-changed=../../my data")')],
  ['a linker script', 'link.x', script('println!("cargo:rustc-link-arg=-Tlink.x")')],
  ['a flag', 'include/a.h', script('cc.flag("-I../../include")')],
  ['a command line', 'gen/run.py', script('sh("python3 ../../gen/run.py --fast")')],
  ['joins', 'proto/v1/a', script('dir.join("..").join("..").join("proto").join("v1")')],
  ['parents', 'proto/a', script('let top = dir.parent()?.parent()?; top.join("proto")')],
  ['a variable', 'proto/a', script('PathBuf::from(var("CARGO_WORKSPACE_DIR")?).join("proto")')],
  [
    'a module of the script',
    'proto/a',
    {
      'crates/lib/Cargo.toml': manifest('lib', 'build = "build/main.rs"'),
      'crates/lib/build/main.rs': 'mod steps;',
      'crates/lib/build/steps.rs': '#[path = "../../../shared.rs"] mod shared;',
      'shared.rs': 'const SCHEMA: &str = "../../proto/a";',
    },
  ],
  ['a named argument', 'api.json', lib('gen::api!(tags = { A }, spec = "../../api.json");')],
  ['an argument in braces', 'wit/a.wit', lib('bindgen::generate!({ path: r"../../wit" });')],
  ['a wrapped include', 'motd', lib('fn f() { println!("{}", text!("../../../motd")) }')],
  ['an argument for Markdown', 'crates/lib/pages/a.md', lib('embed!("pages");')],
  ['an argument for tests', 'crates/lib/tests/q.sql', lib('query_file!("./tests/q.sql");')],
  ['an argument from the workspace', 'db/q.sql', lib('query!("db/q.sql");')],
  ['a concat!', 'api/a', lib('gen!(concat!(env!("CARGO_MANIFEST_DIR"), "/../..", "/api"));')],
  ['an attribute', 'a.pest', lib('#[derive(Parser)] #[grammar = "../../../a.pest"] struct P;')],
  [
    'a conditional attribute',
    's.gql',
    lib('#[cfg_attr(unix, gql(schema = "../../s.gql"))] fn f(){}'),
  ],
];

describe('a literal releases the binaries that reach its crate', () => {
  it.for(cases)('for %s', async ([, named, files]) => {
    const history = sample({ ...files, [named]: 'one', 'docs/a.txt': '' });
    expect(await history.change({ [named]: 'two', 'docs/a.txt': 'two' })).toEqual({
      app: ['app → lib: 1 file'],
    });
    expect((await history.inputs('app')).explain(named)).toMatchObject({ counts: 'yes' });
  });

  it('when the file that it names comes or goes', async () => {
    const history = sample(script('Path::new("../../local.cfg").exists()'));
    expect(await history.releases({ 'local.cfg': '' })).toEqual(['app']);
    expect(await history.releases({ 'local.cfg': null })).toEqual(['app']);
  });
});

describe('a string is no input', () => {
  it.for([
    ['in plain code', lib('fn f() { read("../../docs/a.txt"); if !("../../docs" == x) {} }')],
    ['in a message', lib('fn f() { info!("../../docs"); gen!(format!("../../docs")) }')],
    ['in a test', lib('#[cfg(test)] mod t { gen!("../../docs"); } #[test] fn f() { a!("tests") }')],
    ['as a bare word or a route', lib('#[get("/docs")] fn f() { name!("docs") }')],
    ['for a folder around the crate', script('dirs(&[".", "..", "../..", "../lib", "/"])')],
    ['in prose', script('x.expect("cannot run tests"); println!("cargo:warning=tests")')],
    ['from above, in a script that stays in its folder', script('read_dir("docs")')],
  ] as const)('%s', async ([, files]) => {
    const change = { 'docs/a.txt': '', 'crates/lib/tests/a.rs': '', 'crates/lib/README.md': '' };
    expect(await sample(files).change(change)).toEqual({});
  });
});

describe('a brief comparison', () => {
  it('reads sources only while they can decide', async () => {
    const history = sample(script('read("../../proto/a")'));
    history.options = { brief: true };
    expect(await history.change({ 'proto/a': '1' })).toEqual({ app: ['app → lib: 1 file'] });
    const edition = (from: string, to: string) => history.edited('app/Cargo.toml', from, to);
    expect(await history.change({ 'proto/a': '2', ...edition('2021', '2018') })).toEqual({
      app: ['app: package.edition in app/Cargo.toml'],
    });
    history.options = { brief: true, globs: { root: '', inputs: [], ignore: ['app/Cargo.toml'] } };
    expect(await history.change({ 'proto/a': '3', ...edition('2018', '2021') })).toEqual({
      app: ['app → lib: 1 file'],
    });
  });
});
