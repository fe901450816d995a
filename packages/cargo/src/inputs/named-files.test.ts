import { binary, workspace } from '@orb/testing/cargo-files';
import { CargoHistory } from '@orb/testing/cargo-history';
import type { Files } from '@orb/testing/scratch';
import { describe, expect, it } from 'vitest';

function sample(files: Files, rest = '', shared = ''): CargoHistory {
  return new CargoHistory({
    'Cargo.toml': workspace(['crates/app'], shared),
    ...binary('crates/app', rest),
    ...files,
  });
}

const blank = (paths: readonly string[], text = '') =>
  Object.fromEntries(paths.map((path) => [path, text]));

/** Changes all of `paths` at once, and gives those that count. */
async function counted(history: CargoHistory, paths: readonly string[]): Promise<string[]> {
  history.repo.commit('change', blank(paths, `# ${history.repo.git('rev-parse', 'HEAD')}`));
  const rules = history.reader.rules('app', history.options);
  const reasons = await rules.compare(history.tree('HEAD~'), history.tree('HEAD'));
  const files = reasons.flatMap((reason) => (reason.kind === 'files' ? reason.files : []));
  const inputs = await history.inputs('app');
  expect(paths.filter((path) => inputs.explain(path).counts === 'yes').sort()).toEqual(files);
  return files;
}

describe('Cargo’s configuration', () => {
  it.for([
    '[env]\nDIR = { value = "data", relative = true }',
    '[build]\nrustflags = ["-L", "native=data"]',
    '[build]\nrustflags = "-Ldata"',
    '[target.x]\nrustflags = ["-C", "link-arg=-Wl,-L,data"]',
    '[target.x.z]\nrustc-link-search = ["native=data"]',
  ])('brings in the folder of %j', async (config) => {
    const history = sample({ '.cargo/config.toml': config });
    expect(await counted(history, ['data/a.md', 'other/a'])).toEqual(['data/a.md']);
  });

  it('does not bring in the whole workspace', async () => {
    const config = '[env]\nROOT = { value = "", relative = true }\n[build]\nrustflags = ["-L."]';
    const history = sample({ '.cargo/config.toml': config });
    expect(await counted(history, ['libz.a', 'notes.txt', 'other/a'])).toEqual(['libz.a']);
    expect(await history.releases({ 'libz.a': null })).toEqual(['app']);
  });

  it('takes a later include over an earlier, and counts their order', async () => {
    const history = sample({
      '.cargo/config.toml': 'include = ["a.toml", "b.toml"]',
      '.cargo/a.toml': 'profile.release.debug = 1',
      '.cargo/b.toml': 'profile.release.debug = 2',
    });
    expect(await history.releases({ '.cargo/a.toml': 'profile.release.debug = 0' })).toEqual([]);
    expect(await history.releases({ '.cargo/b.toml': 'profile.release.debug = 1' })).toEqual([
      'app',
    ]);
    const swapped = { '.cargo/config.toml': 'include = ["b.toml", "a.toml"]' };
    expect(await history.releases(swapped)).toEqual(['app']);
  });
});

describe('Cross.toml', () => {
  it('counts under cross alone, with the files that it names', async () => {
    const history = sample({ 'Cross.toml': '[build]\ndockerfile = "./ci/Dockerfile"' });
    expect(await counted(history, ['ci/Dockerfile'])).toEqual([]);
    history.options = { cross: true };
    expect(await counted(history, ['ci/Dockerfile', 'ci/other'])).toEqual(['ci/Dockerfile']);
    expect(await counted(history, ['Cross.toml'])).toEqual(['Cross.toml']);
    const metadata = workspace(['crates/app'], '[workspace.metadata.cross.build]\nzig = true');
    expect(await history.releases({ 'Cargo.toml': metadata })).toEqual(['app']);
  });
});

describe('what is packaged', () => {
  const DEB = `license-file.workspace = true
[package.metadata.deb]
assets = [["target/release/app", "usr/bin/", "755"], ["../../docs/**/*.md", "usr/share/", "644"], { source = "tests/a", dest = "a" }]
maintainer-scripts = "../../debian/"
systemd-units = [{ unit-scripts = "../../units" }]
changelog = "NEWS.md"`;
  const PACKAGED = [
    ...['COPYING', 'crates/app/NEWS.md', 'crates/app/README.md', 'crates/app/tests/a'],
    ...['debian/postinst', 'docs/deep/a.md', 'units/app.service'],
  ];
  const OTHERS = ['README.md', 'docs/a.txt', 'debian/source/format', 'crates/app/tests/b'];

  it('in a Debian package counts wherever it lies', async () => {
    const history = sample({}, DEB, '[workspace.package]\nlicense-file = "COPYING"');
    expect(await counted(history, PACKAGED)).toEqual([]);
    history.options = { formats: ['deb'] };
    expect(await counted(history, [...PACKAGED, ...OTHERS])).toEqual(PACKAGED);
    expect(await history.releases({ 'docs/deep/a.md': null })).toEqual(['app']);
  });

  it('in an archive is the nearest licence and README', async () => {
    const history = sample({});
    history.options = { formats: ['archive'] };
    const paths = ['LICENSE-MIT', 'README.md', 'crates/app/README.md', 'crates/app/NOTES.md'];
    expect(await counted(history, paths)).toEqual(['LICENSE-MIT', 'crates/app/README.md']);
  });
});
