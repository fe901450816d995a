import { execFileSync } from 'node:child_process';
import { binary, library, lockfile, workspace } from '@orb/testing/cargo-files';
import { CargoHistory } from '@orb/testing/cargo-history';
import { requirePrograms } from '@orb/testing/programs';
import { describe, expect, it } from 'vitest';

const MID = `[dependencies]
a = { path = "../a", optional = true }
b = { path = "../b", optional = true }
other = { path = "../c", package = "c", optional = true }
[features]
default = ["a"]
b = []
real-b = ["dep:b"]
weak = ["other?/more"]
strong = ["other/more"]`;
const BARE = 'mid = { path = "../mid", default-features = false }';

function sample(app: string, root = workspace(['app'])): CargoHistory {
  return new CargoHistory({
    'Cargo.toml': root,
    ...binary('app', `[dependencies]\n${app}`),
    ...library('mid', MID),
    ...library('a'),
    ...library('b'),
    ...library(
      'c',
      '[dependencies]\nd = { path = "../d", optional = true }\n[features]\nmore = ["d"]',
    ),
    ...library('d'),
  });
}

async function reached(history: CargoHistory): Promise<string[]> {
  const { sources } = await (await history.inputs('app')).list();
  return sources.map(({ name }) => name).sort();
}

const forwarding = (feature: string) => `${BARE}\n[features]\ndefault = ["mid/${feature}"]`;

describe('an optional dependency', () => {
  it.for([
    'mid.path = "../mid"',
    BARE,
    ...['b', 'real-b', 'weak', 'strong', 'other'].map(forwarding),
    `${BARE}\n[features]\nunused = ["mid/a"]`,
  ])('is reached as Cargo reaches it, with %j', async (app, context) => {
    requirePrograms(context, 'cargo');
    const history = sample(app);
    const args = ['tree', '--offline', '-p', 'app', '--prefix=none', '--edges=normal,build'];
    const tree = execFileSync('cargo', args, { cwd: history.repo.root, stdio: 'pipe' }).toString();
    expect(await reached(history)).toEqual([...new Set(tree.match(/^\S+/gm))].sort());
  });

  const LAB = `${BARE}\n[features]\nlab = ["mid/a"]`;

  it.for([
    ['a flavor in the options', LAB, { features: ['lab'] }],
    ['a flavor that names it outright', BARE, { features: ['mid/a'] }],
    [
      'a flavor in the manifest',
      `${LAB}\n[[package.metadata.orb.flavors]]\nfeatures = ["lab"]`,
      {},
    ],
    ['a binary', `${LAB}\n[[bin]]\nname = "app"\nrequired-features = ["lab"]`, {}],
    ['a build command', BARE, { ownBuild: true }],
  ] as const)('counts where %s may turn it on', async ([, app, options]) => {
    const history = sample(app);
    history.options = options;
    expect(await history.releases({ 'a/src/lib.rs': '' })).toEqual(['app']);
  });

  it('counts where resolver 1 takes its feature from a dev-dependency', async () => {
    const app = `${BARE}\n[dev-dependencies]\nmid.path = "../mid"`;
    expect(await reached(sample(app))).not.toContain('a');
    expect(await reached(sample(app, '[workspace]\nmembers = ["app"]'))).toContain('a');
  });

  it('that is off releases nothing by its version, until it is turned on', async () => {
    const history = new CargoHistory({
      ...binary('', '[dependencies]\nlog = { version = "0.4.0", optional = true }', 'app'),
      'Cargo.lock': lockfile({ app: ['log'], 'log 0.4.0': [] }),
    });
    const bump = (from: string, to: string) =>
      history.releases({
        ...history.edited('Cargo.toml', from, to),
        ...history.edited('Cargo.lock', from, to),
      });
    expect(await bump('0.4.0', '0.4.1')).toEqual([]);
    history.options = { features: ['log'] };
    expect(await bump('0.4.1', '0.4.2')).toEqual(['app']);
  });
});
