import { binary, library, lockfile, workspace } from '@orb/testing/cargo-files';
import { CargoHistory } from '@orb/testing/cargo-history';
import { describe, expect, it } from 'vitest';

function sample(): CargoHistory {
  return new CargoHistory({
    ...binary('', `[dependencies]\nlib.path = "crates/lib"\n${workspace(['crates/*'])}`, 'top'),
    'Cargo.lock': lockfile({ top: ['lib'], lib: ['log'], other: [], 'log 0.4.0': [] }),
    ...library('crates/lib', '[dependencies]\nlog = "0.4"'),
    'crates/lib/src/lib.rs': 'include_str!("../../../docs/help.md")',
    ...binary('crates/other'),
    'docs/help.md': '',
    'docs/guide.md': '',
  });
}

describe('the inputs at one revision', () => {
  it('judge any path, present or not', async () => {
    const inputs = await sample().inputs('top');
    const expected = {
      'src/new.rs': 'yes',
      'crates/lib/src/tests/new.rs': 'yes',
      'docs/help.md': 'yes',
      'Cargo.toml': 'meaning',
      'Cargo.lock': 'meaning',
      'crates/lib/Cargo.toml': 'meaning',
      'rust-toolchain.toml': 'meaning',
      '.cargo/config.toml': 'meaning',
      'crates/lib/Cargo.lock': 'no',
      'crates/lib/tests/it.rs': 'no',
      'crates/other/Cargo.toml': 'no',
      'crates/other/src/main.rs': 'no',
      'docs/guide.md': 'no',
      'target/release/top': 'no',
      target: 'no',
    };
    const judged = Object.keys(expected).map((path) => [path, inputs.explain(path).counts]);
    expect(Object.fromEntries(judged)).toEqual(expected);
    expect(inputs.explain('docs/help.md').why).toBe('crates/lib/src/lib.rs pulls it in');
  });

  it('list crates, files and packages', async () => {
    const { sources, files, packages } = await (await sample().inputs('top')).list();
    expect(sources).toEqual([
      { name: 'top', directory: '', chain: ['top'] },
      { name: 'lib', directory: 'crates/lib', chain: ['top', 'lib'] },
    ]);
    expect(files.map(({ path }) => path)).toEqual([
      'Cargo.lock',
      'Cargo.toml',
      'crates/lib/Cargo.toml',
      'crates/lib/src/lib.rs',
      'docs/help.md',
      'src/main.rs',
    ]);
    expect(packages).toEqual([{ name: 'log', version: '0.4.0' }]);
  });

  it('do not exist for an unknown crate', async () => {
    const history = sample();
    expect(await history.reader.rules('none').at(history.tree('HEAD'))).toBeUndefined();
  });
});

describe('the inputs and ignore options', () => {
  it('add files and take them away, and ignore wins', async () => {
    const history = sample();
    history.options = { globs: { root: '', inputs: ['docs'], ignore: ['**/*.tmp', 'Cargo.lock'] } };
    expect(await history.change({ 'docs/guide.md': 'new' })).toEqual({
      other: ['other: 1 file'],
      top: ['top: 1 file'],
    });
    expect(await history.change({ 'docs/a.tmp': '', 'src/b.tmp': '' })).toEqual({});
    expect(await history.change(history.edited('Cargo.lock', '0.4.0', '0.4.1'))).toEqual({});
    const { files } = await (await history.inputs('other')).list();
    expect(files.map(({ path }) => path).filter((path) => path.startsWith('docs'))).toEqual([
      'docs/guide.md',
      'docs/help.md',
    ]);
  });
});
