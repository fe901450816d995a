import { posix } from 'node:path';
import fc from 'fast-check';
import { manifest } from './cargo-files';

/** What one way of reading a file adds to a crate. `text` and `script` are Rust expressions. */
interface Reading {
  readonly text?: string;
  readonly script?: string;
  readonly items?: string;
  readonly config?: string;
}

interface Subject {
  /** The file, from the crate's folder. */
  readonly path: string;
  readonly folder: string;
  readonly fromRoot: string;
  readonly id: number;
}

/** A path as no scan of the sources can find it. */
const backward = (path: string): string => `"${Buffer.from(path).reverse().toString('hex')}"`;
const read = (path: string): string => `std::fs::read_to_string(${path}).unwrap()`;

const WAYS: Readonly<Record<string, (subject: Subject) => Reading>> = {
  include: ({ path }) => ({ text: `include_str!("../${path}")` }),
  wrappedInclude: ({ path, id }) => ({
    items: `use std::include_str as text${id};`,
    text: `text${id}!("../${path}")`,
  }),
  macroFolder: ({ folder }) => ({ text: `embed::folder!("${folder}")` }),
  macroHidden: ({ folder }) => ({ text: `embed::hidden!(${backward(folder)})` }),
  scriptLiteral: ({ path }) => ({ script: read(`"${path}"`) }),
  scriptHidden: ({ path }) => ({ script: read(`reveal(${backward(path)})`) }),
  scriptDeclared: ({ path }) => ({
    script: `{ let p = reveal(${backward(path)}); println!("cargo:rerun-if-changed={p}"); ${read('p')} }`,
  }),
  scriptListing: ({ folder }) => ({
    script: `std::fs::read_dir(reveal(${backward(folder)})).unwrap().count().to_string()`,
  }),
  childProcess: ({ path }) => ({
    script: `String::from_utf8(std::process::Command::new("cat").arg(reveal(${backward(path)})).output().unwrap().stdout).unwrap()`,
  }),
  variable: ({ fromRoot, id }) => ({
    config: `DATA_${id} = { value = "${fromRoot}", relative = true }`,
    script: read(`std::env::var("DATA_${id}").unwrap()`),
  }),
  onlyTests: ({ path, id }) => ({
    items: `#[cfg(test)] mod t${id} { const T: &str = include_str!("../${path}"); }`,
  }),
  nobody: () => ({}),
};

const REVEAL = `#[allow(dead_code)] fn reveal(hex: &str) -> String {
    (0..hex.len() / 2).rev().map(|at| u8::from_str_radix(&hex[2 * at..2 * at + 2], 16).unwrap() as char).collect()
}`;

/** Like asset macros, it tells Cargo nothing of what it reads. */
const EMBED = `use proc_macro::TokenStream;
${REVEAL}
fn joined(folder: &str) -> TokenStream {
    let folder = std::path::Path::new(&std::env::var("CARGO_MANIFEST_DIR").unwrap()).join(folder);
    let mut files: Vec<_> = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    files.sort();
    format!("{:?}", files.iter().map(|file| ${read('file')}).collect::<String>()).parse().unwrap()
}
#[proc_macro] pub fn folder(input: TokenStream) -> TokenStream { joined(input.to_string().trim_matches('"')) }
#[proc_macro] pub fn hidden(input: TokenStream) -> TokenStream { joined(&reveal(input.to_string().trim_matches('"'))) }
`;

function sourcesOf(readings: readonly Reading[]): { code: string; script: string } {
  const texts = readings.flatMap(({ text }) => text ?? []);
  const parts = readings.flatMap(({ script }) => script ?? []);
  return {
    code: [
      ...readings.flatMap(({ items }) => items ?? []),
      '#[cfg(test)] mod checks;',
      `pub const TEXTS: &[&str] = &[include_str!(concat!(env!("OUT_DIR"), "/text")), ${texts.join(', ')}];\n`,
    ].join('\n'),
    script: `${REVEAL}\nfn main() {\nlet parts: Vec<String> = vec![${parts.join(',\n')}];\nstd::fs::write(std::env::var("OUT_DIR").unwrap() + "/text", parts.concat()).unwrap();\n}\n`,
  };
}

const placing = fc.record({
  inLibrary: fc.boolean(),
  home: fc.constantFrom('docs', 'shared', 'own', 'tests'),
});

/**
 * Workspaces whose binary `app` prints data files, each of which it or its library reads in one of
 * the ways above. `data` lists those files, the ones that no release build reads too.
 */
export const readingWorkspace: fc.Arbitrary<{ files: Record<string, string>; data: string[] }> = fc
  .record({
    placings: fc.tuple(...Object.keys(WAYS).map(() => placing)),
    atRoot: fc.boolean(),
    extraIsOn: fc.boolean(),
  })
  .map(({ placings, atRoot, extraIsOn }) => {
    const [app, lib] = [atRoot ? '.' : 'crates/app', 'crates/lib'];
    const all = Object.values(WAYS).map((way, id) => {
      const { inLibrary = false, home = 'docs' } = placings[id] ?? {};
      const crate = inLibrary ? lib : app;
      const base = { own: crate, tests: `${crate}/tests`, docs: 'docs', shared: 'shared' }[home];
      const fromRoot = posix.join(base, `d${id}/data.md`);
      const path = posix.relative(crate, fromRoot);
      return { crate, fromRoot, ...way({ path, folder: posix.dirname(path), fromRoot, id }) };
    });
    const [ofApp, ofLib] = [app, lib].map((crate) =>
      sourcesOf(all.filter((one) => one.crate === crate)),
    );
    const to = (from: string, name: string): string =>
      `path = "${posix.relative(from, `crates/${name}`)}"`;
    const features = extraIsOn ? ', features = ["extra"]' : '';
    const appManifest = manifest(
      'app',
      `[dependencies]\nembed.${to(app, 'embed')}\nlib = { ${to(app, 'lib')}${features} }`,
    );
    const root = `[workspace]\nresolver = "2"\nmembers = ["crates/*"]\n[profile.artifact]\ninherits = "release"\nopt-level = 0\nlto = false\n`;
    const files: Record<string, string> = {
      [`${app}/Cargo.toml`.replace('./', '')]: appManifest,
      'Cargo.toml': atRoot ? appManifest + root : root,
      '.cargo/config.toml': ['[env]', ...all.flatMap(({ config }) => config ?? [])].join('\n'),
      [posix.join(app, 'build.rs')]: ofApp?.script ?? '',
      [posix.join(app, 'src/main.rs')]:
        `${ofApp?.code}fn main() { print!("{:?}", (TEXTS, lib::TEXTS, lib::EXTRA)); }\n`,
      [posix.join(app, 'src/checks.rs')]: '',
      [`${lib}/Cargo.toml`]: manifest(
        'lib',
        '[dependencies]\nembed.path = "../embed"\nextra = { path = "../extra", optional = true }',
      ),
      [`${lib}/build.rs`]: ofLib?.script ?? '',
      [`${lib}/src/lib.rs`]: `${ofLib?.code}#[cfg(feature = "extra")] pub use extra::EXTRA;\n#[cfg(not(feature = "extra"))] pub const EXTRA: &str = "";\n`,
      [`${lib}/src/checks.rs`]: '',
      'crates/embed/Cargo.toml': manifest('embed', '[lib]\nproc-macro = true'),
      'crates/embed/src/lib.rs': EMBED,
      'crates/extra/Cargo.toml': manifest('extra'),
      'crates/extra/src/lib.rs': 'pub const EXTRA: &str = include_str!("extra.txt");\n',
    };
    const data = [...all.map(({ fromRoot }) => fromRoot), 'crates/extra/src/extra.txt'];
    for (const path of data) files[path] = `${path}\n`;
    return { files, data };
  });
