import { binary, manifest } from '@orb/testing/cargo-files';
import { CargoHistory } from '@orb/testing/cargo-history';
import { describe, expect, it } from 'vitest';

const PATHS = ['.github/workflows/ci.yml', 'website/a.html', 'docs/a.txt', 'templates/a', 'src/a'];

/** Those of `PATHS` that release it, on which `explain` and `compare` must agree. */
async function counted(history: CargoHistory): Promise<string[]> {
  const inputs = await history.inputs('top');
  const found: string[] = [];
  for (const path of PATHS) {
    if ((await history.releases({ [path]: 'new' })).length > 0) found.push(path);
  }
  expect(PATHS.filter((path) => inputs.explain(path).counts === 'yes')).toEqual(found);
  return found;
}

describe('a package at the repository’s root', () => {
  it('is only its sources, where nothing but the compiler reads files', async () => {
    expect(await counted(new CargoHistory(binary('', '', 'top')))).toEqual(['src/a']);
  });

  it('keeps what a dependency’s macro might read', async () => {
    const history = new CargoHistory(binary('', '[dependencies]\naskama = "1"', 'top'));
    expect(await counted(history)).toEqual(['templates/a', 'src/a']);
  });

  it('keeps what its sources name', async () => {
    const history = new CargoHistory({
      'Cargo.toml': manifest('top'),
      'build.rs': 'fn main() { read_dir("website") }',
      'src/main.rs': 'include_str!("../docs/a.txt")',
      'docs/a.txt': '',
    });
    expect(await counted(history)).toEqual(PATHS.slice(1));
  });

  it('keeps everything for a command of the user’s', async () => {
    const history = new CargoHistory(binary('', '', 'top'));
    history.options = { ownBuild: true };
    expect(await counted(history)).toEqual(PATHS);
  });
});
