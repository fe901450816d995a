import { binary, library, workspace } from '@orb/testing/cargo-files';
import { CargoHistory } from '@orb/testing/cargo-history';
import { describe, expect, it } from 'vitest';

const ALL = ['app', 'tool'];
const root = (rest: string) => ({ 'rust/Cargo.toml': workspace(ALL, rest) });

function sample(rest = ''): CargoHistory {
  return new CargoHistory({
    ...root(rest),
    ...binary('rust/app', '[dependencies]\nlib.path = "../lib"'),
    ...binary('rust/tool'),
    ...library('rust/lib'),
  });
}

describe('profiles', () => {
  it('release nothing for dev, and everything for release', async () => {
    const history = sample();
    expect(await history.change(root('[profile.dev]\nopt-level = 1'))).toEqual({});
    expect(await history.change(root('[profile.release]\nlto = true'))).toEqual({
      app: ['app: profile.release.lto in rust/Cargo.toml'],
      tool: ['tool: profile.release.lto in rust/Cargo.toml'],
    });
  });

  it('default to artifact where it exists, at each end', async () => {
    const history = sample();
    expect(await history.reader.defaultProfile(history.tree('HEAD'), 'rust')).toBe('release');
    expect(await history.releases(root('[profile.artifact]\ninherits = "release"'))).toEqual(ALL);
    expect(await history.reader.defaultProfile(history.tree('HEAD'), 'rust')).toBe('artifact');
  });

  it('count what is inherited, unless it is overridden', async () => {
    const chain =
      '[profile.dist]\ninherits = "mid"\nlto = true\n[profile.mid]\ninherits = "release"';
    const history = sample(chain);
    history.options = { profile: 'dist' };
    expect(await history.releases(root(`${chain}\n[profile.release]\nlto = false`))).toEqual([]);
    expect(await history.releases(root(`${chain}\n[profile.release]\ndebug = 1`))).toEqual(ALL);
    expect(
      await history.releases(history.edited('rust/Cargo.toml', 'its = "release"', 'its = "dist"')),
    ).toEqual(ALL);
  });

  it.for([
    ['inherits = "release"', false],
    ['inherits = "release"\ndebug = "line-tables-only"', true],
    ['inherits = "dev"', true],
    ['inherits = "dev"\ndebug = 0', false],
  ] as const)('pack debug information only where there is some: %j', async ([rest, packs]) => {
    const history = sample(`[profile.dist]\nsplit-debuginfo = "packed"\n${rest}`);
    expect(await history.reader.packsDebugInfo(history.tree('HEAD'), 'rust', 'dist')).toBe(packs);
  });

  it('count an override only for the binaries that reach its package', async () => {
    const history = sample();
    expect(await history.change(root('[profile.release.package."lib@0.1.0"]\ndebug = 1'))).toEqual({
      app: ['app → lib: profile.release.package.lib@0.1.0.debug in rust/Cargo.toml'],
    });
    expect(await history.releases(root('[profile.release.package."*"]\ndebug = 1'))).toEqual(ALL);
  });

  it('count release and workspace metadata too for a custom build', async () => {
    const history = sample();
    history.options = { profile: 'dev', ownBuild: true };
    expect(await history.releases(root('[profile.release]\nlto = true'))).toEqual(ALL);
    expect(
      await history.releases(
        history.edited('rust/Cargo.toml', '[profile', '[workspace.metadata]\na = 1\n[profile'),
      ),
    ).toEqual(ALL);
  });
});

describe('the toolchain', () => {
  it('releases everything, from a parent folder too', async () => {
    const affected = await sample().change({ 'rust-toolchain.toml': 'toolchain.channel = "1.90"' });
    expect(affected).toEqual({
      app: ['app: toolchain in rust-toolchain.toml'],
      tool: ['tool: toolchain in rust-toolchain.toml'],
    });
  });

  it('is the nearest file, by meaning', async () => {
    const history = sample();
    await history.change({ 'rust-toolchain.toml': '[toolchain]\nchannel = "1.90" # pinned' });
    expect(await history.releases({ 'rust/rust-toolchain': '1.90\r\n' })).toEqual([]);
    expect(await history.releases({ 'rust-toolchain.toml': null })).toEqual([]);
    expect(await history.releases({ 'rust/rust-toolchain': '1.91' })).toEqual(ALL);
  });
});

describe('Cargo’s configuration', () => {
  it('counts in the workspace and above it, less unused profiles', async () => {
    const history = sample();
    expect(await history.releases({ '.cargo/config.toml': 'build.rustflags = ["-g"]' })).toEqual(
      ALL,
    );
    expect(await history.releases({ 'rust/.cargo/config': 'profile.dev.debug = 0' })).toEqual([]);
    expect(await history.releases({ 'rust/.cargo/config': 'profile.release.debug = 1' })).toEqual(
      ALL,
    );
    expect(await history.releases({ 'web/.cargo/config.toml': 'env.A = "1"' })).toEqual([]);
  });

  it('brings in the files that it names, but not a runner', async () => {
    const history = sample();
    await history.change({
      'rust/.cargo/config.toml':
        'include = ["more.toml"]\n[target.x]\nrunner = "run.sh"\nrustflags = ["-Clink-arg=-Tlink.x"]',
      'rust/.cargo/more.toml': '',
    });
    expect(await history.releases({ 'rust/link.x': 'MEMORY' })).toEqual(ALL);
    expect(await history.releases({ 'rust/.cargo/more.toml': 'env.A = "1"' })).toEqual(ALL);
    expect(await history.releases({ 'rust/run.sh': '' })).toEqual([]);
  });
});

describe('the resolver', () => {
  it('counts as stated, or as the root package’s edition implies it', async () => {
    const history = new CargoHistory({
      ...binary('', '[workspace]\nmembers = ["app"]', 'top'),
      ...binary('app'),
    });
    expect((await history.change(history.edited('Cargo.toml', '2021', '2024'))).app).toEqual([
      'app: resolver in Cargo.toml',
    ]);
    const stated = history.edited('Cargo.toml', 'members', 'resolver = "3"\nmembers');
    expect(await history.change(stated)).toEqual({});
  });
});
