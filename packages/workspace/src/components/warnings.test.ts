import { binary, library, manifest, workspace } from '@orb/testing/cargo-files';
import { CargoSite, withOptions } from '@orb/testing/cargo-site';
import type { Files } from '@orb/testing/scratch';
import { describe, expect, it } from 'vitest';
import { readCatalog } from './catalog';
import { selectComponents } from './select-components';
import { releaseWarnings } from './warnings';

const forApp = (app: object) => withOptions({ components: { app } });
const marked = (mark: string) => binary('crates/app', `[package.metadata]\n${mark}`);
const typed = (types: string) => library('crates/lib', `[lib]\ncrate-type = [${types}]`);
const NESTED = { ...binary('firmware/blink'), 'firmware/Cargo.toml': workspace(['blink']) };
const EMBEDDING = {
  '.gitignore': 'dist\n*.map\n*.log\ntarget\n',
  'crates/lib/src/lib.rs': '#[folder = "web/"] struct A; embed!("../../ui/dist/app");',
  'crates/lib/web/index.html': '',
};

function warnings(files: Files, uncommitted: Files = {}, first = true): Promise<string[]> {
  const site = CargoSite.create(files);
  site.write(uncommitted);
  return site.open(async (opened) => {
    const due = selectComponents(opened, await readCatalog(opened), []);
    return releaseWarnings(
      opened,
      due.map((component) => ({ component, version: '0.2.0', first })),
    );
  });
}

describe('a release warns', () => {
  it.for<[string, Files, Files?]>([
    ['crates/app/.cargo/config.toml does not', { 'crates/app/.cargo/config.toml': 'env.A = "1"' }],
    ['firmware is a Cargo workspace inside another', NESTED],
    ['app links the dylib lib', typed('"dylib"')],
    ['a manifest that says 0.1.0, so 0.2.0', forApp({ build: 'cargo build -p app' })],
    ['a manifest that says 0.1.0, so 0.2.0', forApp({ build: 'ci/build' })],
    ['app is marked `cargo-fuzz = true`', marked('cargo-fuzz = true')],
    ['app is marked `dist = false`', marked('dist.dist = false')],
    [
      'without: crates/lib/web/a.map.',
      EMBEDDING,
      { 'crates/lib/web/a.map': '', 'crates/a.log': '' },
    ],
    ['without: ui/dist.', EMBEDDING, { 'ui/dist/app/a.js': '' }],
    ['nx.json is not committed with its "sbom"', {}, forApp({ sbom: true })],
    ['"buildTarget" does nothing for app', forApp({ buildTarget: 'bundle' })],
    ['No component is released', withOptions({ release: false })],
  ])('that %s', async ([text, files, uncommitted]) => {
    expect(await warnings(files, uncommitted)).toEqual([expect.stringContaining(text)]);
  });

  it.for<[string, Files, Files?]>([
    ['aliases', { 'crates/app/.cargo/config.toml': 'alias.x = "run"' }],
    ['workspaces that were chosen', { ...NESTED, ...withOptions({ cargoWorkspaces: ['.'] }) }],
    ['a fuzzing workspace', binary('crates/lib/fuzz', 'metadata.cargo-fuzz = true\n[workspace]')],
    ['a dylib that is an rlib too', typed('"dylib", "rlib"')],
    ['a command that has the version', forApp({ build: 'make V=$ORB_RELEASE_VERSION' })],
    [
      'a marked crate that opts in',
      { ...marked('dist.dist = false'), ...forApp({ release: true }) },
    ],
    ['other ignored files', EMBEDDING, { 'ui/dist/other': '', 'crates/lib/web/target/a': '' }],
    [
      'files under "ignore"',
      { ...EMBEDDING, ...forApp({ ignore: ['ui'] }) },
      { 'ui/dist/app/a': '' },
    ],
  ])('of nothing for %s', async ([, files, uncommitted]) => {
    expect(await warnings(files, uncommitted)).toEqual([]);
  });

  it('of a mark only before the first release', async () => {
    expect(await warnings(marked('cargo-fuzz = true'), {}, false)).toEqual([]);
  });
});

describe('a library', () => {
  const released = (lib: object) =>
    CargoSite.create({
      'crates/lib/Cargo.toml': manifest('lib', '[lib]\ncrate-type = ["cdylib"]'),
      ...withOptions({ components: { lib } }),
    }).open(async (site) =>
      selectComponents(site, await readCatalog(site), []).map(({ name }) => name),
    );

  it('with a build is a component', async () => {
    expect(await released({ build: 'make' })).toEqual(['app', 'lib', 'tool']);
  });

  it('with other options is refused, unless they say that it is not released', async () => {
    await expect(released({ inputs: ['proto'] })).rejects.toMatchObject({
      code: 'invalid-options',
      message: expect.stringContaining('"components.lib.inputs" would do nothing'),
    });
    expect(await released({ release: false })).toEqual(['app', 'tool']);
  });
});
