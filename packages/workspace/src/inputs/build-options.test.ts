import type { Component } from '@orb/core';
import { workspace } from '@orb/testing/cargo-files';
import { CargoSite, withOptions } from '@orb/testing/cargo-site';
import { describe, expect, it } from 'vitest';
import { differingOptions } from './build-options';
import { optionsAt } from './committed-options';

const forApp = (app: object) => withOptions({ components: { app } });
const FLAVORS = [
  { name: 'a', features: ['x', 'y'] },
  { name: 'b', features: [] },
];

describe('a build option', () => {
  it.for(
    Object.entries({
      build: 'make',
      artifacts: ['out/*'],
      targets: ['aarch64-unknown-linux-gnu'],
      builder: 'zigbuild',
      flavors: FLAVORS,
      profile: 'release',
      formats: ['deb'],
      package: 'wrap',
      sbom: true,
    }),
  )('releases its component alone: %s', async ([option, value]) => {
    expect(await CargoSite.create().change(forApp({ [option]: value }))).toEqual([
      `app: "${option}" in nx.json`,
    ]);
  });

  it('set for all releases those that it applies to', async () => {
    const components = { tool: { sbom: false }, lib: { build: 'make' } };
    const site = CargoSite.create(withOptions({ components }));
    expect(await site.change(withOptions({ components, sbom: true }))).toEqual([
      'app: "sbom" in nx.json',
    ]);
  });

  it('counts by meaning, and other options do not count', async () => {
    const site = CargoSite.create(forApp({ targets: ['a', 'b'], flavors: FLAVORS }));
    const flavors = [FLAVORS[1], { features: ['y', 'x'], name: 'a' }];
    const respelled = withOptions({
      ...{ builder: 'cargo', formats: ['binary'], sbom: false },
      ...{ versioning: 'conventional', runner: 'big', orbRelease: 'LL', buildTarget: 'bundle' },
      targets: ['b', 'a'],
      components: { app: { flavors }, tool: { targets: [] } },
    });
    expect(await site.change({ 'nx.json': `// A comment.\n${respelled['nx.json']}` })).toEqual([]);
  });

  it('that names the default profile, artifact, is no change', async () => {
    const root = workspace(['crates/*'], '[profile.artifact]\ninherits = "release"');
    const site = CargoSite.create({ 'Cargo.toml': root });
    expect(await site.change(forApp({ profile: 'artifact' }))).toEqual([]);
  });

  it('of an Nx project is its target, and none that is meant for crates', () => {
    const web = { kind: 'nx', name: 'web' } as Component;
    const forAll = { buildTarget: 'bundle', targets: ['x'], formats: ['deb'], sbom: true };
    expect(differingOptions(web, [{ buildTarget: 'build' }, forAll])).toEqual(['buildTarget']);
  });

  it('is read from a file that nx.json extends', async () => {
    const site = CargoSite.create({ 'nx.json': '{ "extends": "./base.json" }', 'base.json': '{}' });
    expect(await site.change({ 'base.json': forApp({ sbom: true })['nx.json']! })).toEqual([
      'app: "sbom" in base.json',
    ]);
    const options = await site.open((clone) => optionsAt(clone, clone.repository.head));
    expect(options.components).toEqual({ app: { sbom: true } });
  });

  it('is unknown where nx.json was no JSON, but not where another option was wrong', async () => {
    const mended = withOptions({});
    expect(await CargoSite.create(withOptions({ brnches: 1 })).change(mended)).toEqual([]);
    expect(await CargoSite.create({ 'nx.json': '{' }).change(mended)).toEqual([
      expect.stringContaining('app: at the baseline, nx.json:1'),
      expect.stringContaining('tool: at the baseline, nx.json:1'),
    ]);
  });
});

describe('a file that a command names', () => {
  it('is an input, unless it is ignored', async () => {
    const options = { package: 'sh ./ci/wrap.sh --spec="ci/my app.spec" ci Cargo.toml' };
    const site = CargoSite.create(forApp(options));
    const files = { 'ci/wrap.sh': '', 'ci/my app.spec': '', 'ci/other.sh': '' };
    expect(await site.change(files)).toEqual(['app: 2 files']);
    expect(await site.change({ 'ci/wrap.sh': null })).toEqual(['app: 1 file']);
    const ignoring = forApp({ ...options, ignore: ['ci'] });
    expect(await site.change({ ...ignoring, 'ci/wrap.sh': '' })).toEqual([]);
  });
});
