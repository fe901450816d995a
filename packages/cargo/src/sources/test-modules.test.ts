import { binary } from '@orb/testing/cargo-files';
import { CargoHistory } from '@orb/testing/cargo-history';
import type { Files } from '@orb/testing/scratch';
import { describe, expect, it } from 'vitest';

const main = (source: string) => ({ 'app/src/main.rs': source });
const TESTS = '#[cfg(test)] mod t;';

async function counts(path: string, files: Files): Promise<boolean> {
  const history = new CargoHistory({ ...binary('app'), ...files, [path]: '// one' });
  const released = (await history.releases({ [path]: '// two' })).length > 0;
  expect((await history.inputs('app')).explain(path).counts).toBe(released ? 'yes' : 'no');
  return released;
}

describe('a module', () => {
  it.for<[string, string, Files]>([
    ['under cfg(test)', 'app/src/t.rs', main(TESTS)],
    ['under all(…)', 'app/src/t/mod.rs', main('#[cfg(all(not(miri), test))] pub(crate) mod t;')],
    ['of another module', 'app/src/a/t.rs', { ...main('mod a;'), 'app/src/a.rs': TESTS }],
    ['below such a one', 'app/src/t/deep.rs', { ...main(TESTS), 'app/src/t.rs': 'mod deep;' }],
    ['with a path', 'app/src/a_test.rs', main('#[path = "a_test.rs"] #[cfg(test)] mod t;')],
    ['outside the crate', 'common.rs', main('#[cfg(test)] #[path = "../../common.rs"] mod t;')],
    ['and its data', 'data', { ...main(TESTS), 'app/src/t.rs': 'include_str!("../../data");' }],
  ])('that only tests compile releases nothing: %s', async ([, path, files]) => {
    expect(await counts(path, files)).toBe(false);
  });

  it.for<[string, string, Files]>([
    ['any(…)', 'app/src/t.rs', main('#[cfg(any(test, feature = "mock"))] mod t;')],
    ['not(test)', 'app/src/t.rs', main('#[cfg(all(unix, not(test)))] mod t;')],
    ['a feature named test', 'app/src/t.rs', main('#[cfg(feature = "test")] mod t;')],
    ['the next item', 'app/src/t.rs', main('#[cfg(test)] use a::b; #[cfg(test)] mod u; mod t;')],
    ['a comment', 'app/src/t.rs', main('// #[cfg(test)]\nmod t;')],
    ['another target', 'app/src/t.rs', { ...main(TESTS), 'app/src/lib.rs': 'pub mod t;' }],
    [
      'a parent that another target has',
      'app/src/t/deep.rs',
      { ...main(TESTS), 'app/src/lib.rs': 'mod t;', 'app/src/t.rs': 'mod deep;' },
    ],
    ['a path', 'app/src/t.rs', main(`${TESTS} #[path = "t.rs"] mod live;`)],
    ['an include', 'app/src/t.rs', main(`${TESTS} const S: &str = include_str!("t.rs");`)],
    ['a macro', 'app/src/t.rs', main(`${TESTS} macro_rules! m { ($n:ident) => { mod $n; } }`)],
    ['a binary', 'app/src/bin/t.rs', { 'app/src/bin/a.rs': TESTS }],
    ['a build script', 'app/src/t.rs', { ...main(TESTS), 'app/build.rs': 'read_dir("src")' }],
  ])('that a build may compile counts: %s', async ([, path, files]) => {
    expect(await counts(path, files)).toBe(true);
  });
});
