import { binary, library, manifest, workspace } from '@orb/testing/cargo-files';
import { generatedWorkspace } from '@orb/testing/cargo-generated';
import { CargoHistory } from '@orb/testing/cargo-history';
import { cargoMetadata, comparable } from '@orb/testing/cargo-metadata';
import { requirePrograms } from '@orb/testing/programs';
import type { Files } from '@orb/testing/scratch';
import fc from 'fast-check';
import { type TestContext, describe, expect, it } from 'vitest';

async function agreed(context: TestContext, history: CargoHistory, folder = ''): Promise<string[]> {
  requirePrograms(context, 'cargo');
  const crates = await history.reader.crates(history.tree('HEAD'));
  expect(comparable(crates)).toEqual(comparable(cargoMetadata(history.repo.root, folder)));
  return crates.map(({ name }) => name);
}

const MAIN = 'fn main() {}';
const cases: [title: string, members: string[], files: Files][] = [
  [
    'a single crate, whose path dependencies are no members',
    ['solo'],
    { ...binary('', '[dependencies]\nlib.path = "lib"', 'solo'), ...library('lib') },
  ],
  [
    'globs, less what is excluded',
    ['a', 'b1', 'deep', 'hidden', 'kept'],
    {
      'Cargo.toml': workspace(
        ['crates/*', 'more/b?', 'any/**/[c-e]eep', './old/kept/'],
        'exclude = ["crates/skip", "old"]',
      ),
      'crates/README.md': '',
      ...binary('crates/a'),
      ...binary('crates/.hidden', '', 'hidden'),
      ...binary('crates/skip'),
      ...binary('more/b1'),
      ...binary('more/b22'),
      ...binary('any/x/y/deep'),
      ...binary('old/kept'),
    },
  ],
  [
    'a root package, and members implied by any kind of path dependency',
    ['gen', 'helper', 'lib', 'top'],
    {
      ...binary('', '[workspace]\n[dependencies]\nx = { path = "lib", package = "lib" }', 'top'),
      ...library('lib', '[target.\'cfg(unix)\'.build-dependencies]\ngen.path = "../gen"'),
      ...library('gen', '[dev-dependencies]\nhelper.path = "../helper"'),
      ...library('helper', '[dependencies]\nlib = { path = "../lib", optional = true }'),
      ...library('unused'),
    },
  ],
  [
    'declared and inferred binaries',
    ['app', 'manual'],
    {
      'Cargo.toml': workspace(['app', 'manual']),
      ...binary(
        'app',
        '[features]\nx = []\n[[bin]]\nname = "one"\nrequired-features = ["x"]\n' +
          '[[bin]]\nname = "renamed"\npath = "src/main.rs"\n[package.metadata.orb]\nflavors = []',
      ),
      'app/src/bin/one.rs': MAIN,
      'app/src/bin/two/main.rs': MAIN,
      'app/src/bin/.draft.rs': MAIN,
      'app/src/bin/shared/mod.rs': '',
      ...library('manual', 'autobins = false'),
      'manual/src/main.rs': MAIN,
    },
  ],
  [
    'a BOM, CRLF, spaces and other scripts',
    ['app'],
    {
      'Cargo.toml': `\ufeff${workspace(['my crates (ünï)/*'])}`.replaceAll('\n', '\r\n'),
      'my crates (ünï)/道具/Cargo.toml': `\ufeff${manifest('app')}`.replaceAll('\n', '\r\n'),
      'my crates (ünï)/道具/src/main.rs': MAIN,
    },
  ],
];

describe('the members are those that cargo metadata lists', () => {
  it.for(cases)('for %s', async ([, members, files], context) => {
    expect(await agreed(context, new CargoHistory(files))).toEqual(members);
  });

  it('for a workspace in a subfolder that reaches outside it', async (context) => {
    const files = {
      'rust/Cargo.toml': workspace(['app', '../beside']),
      ...binary('rust/app', '[dependencies]\nfar.path = "../../other/far"'),
      ...library('beside', 'workspace = "../rust"'),
      'other/Cargo.toml': workspace(['far']),
      ...library('other/far'),
    };
    const history = new CargoHistory(files, { root: '', workspaces: ['rust'] });
    expect(await agreed(context, history, 'rust')).toEqual(['app', 'beside']);
  });

  it('for a member behind a symlink', async (context) => {
    const history = new CargoHistory({ 'Cargo.toml': workspace(['crates/*']), ...binary('real') });
    history.link('crates/app', '../real');
    history.repo.commit('link');
    expect(await agreed(context, history)).toEqual(['real']);
  });

  it.for(fc.sample(generatedWorkspace, { seed: 7, numRuns: 20 }))(
    'for generated workspace %#',
    async (files, context) => {
      expect(await agreed(context, new CargoHistory(files))).toContain('c0');
    },
  );
});
