import { APP } from '@orb/testing/build-fixtures';
import { ARM, X86 } from '@orb/testing/packaging';
import { expect, test } from 'vitest';
import { ownerByName } from '../given/artifact-owner';
import { expectedFiles, hasFurtherFiles } from './expected-files';

test('by default one binary is expected, and nothing is known of a build command', () => {
  expect([expectedFiles(APP), hasFurtherFiles(APP)]).toEqual([['app'], false]);
  const commanded = { ...APP, options: { build: 'make' } };
  expect([expectedFiles(commanded), hasFurtherFiles(commanded)]).toEqual([[], true]);
});

test('each supported target has the formats that fit it', () => {
  const windows = 'x86_64-pc-windows-msvc';
  const options = {
    targets: [ARM, windows, 'riscv64gc-unknown-linux-gnu'],
    formats: ['deb' as const, 'archive' as const],
    sbom: true,
  };
  const orbMetadata = { unsupported_targets: ['riscv64gc-unknown-linux-gnu'] };
  expect(expectedFiles({ ...APP, options, orbMetadata })).toEqual([
    `app-${ARM}.cdx.json`,
    `app-${ARM}.tar.gz`,
    `app-${windows}.cdx.json`,
    `app-${windows}.zip`,
    'app_aarch64.deb',
    'app_x86_64.pdb',
  ]);
});

test('a binary is expected of the flavors that turn its features on', () => {
  const binaries = [
    { name: 'app', requiredFeatures: ['cli'] },
    { name: 'probe', requiredFeatures: ['lab'] },
  ];
  const features = { default: ['cli'], all: ['default', 'lab'] };
  const flavors = [
    { name: 'full', features: ['all'] },
    { name: 'bare', features: [] },
  ];
  expect(expectedFiles({ ...APP, binaries, features, options: { flavors } }, X86)).toEqual([
    'app_full_x86_64',
    'app_x86_64',
    'probe_full_x86_64',
  ]);
  expect(expectedFiles({ ...APP, binaries })).toEqual(['app', 'probe']);
});

test('debug files are expected where the profile packs them', () => {
  const packing = { ...APP, packsDebugInfo: true };
  expect(expectedFiles(packing, X86)).toEqual(['app', 'app.dwp']);
  expect(expectedFiles(packing, 'aarch64-apple-darwin')).toEqual(['app', 'app.dSYM.tar.gz']);
});

test('--artifacts gives every such file to its crate, though another has a similar name', () => {
  const options = {
    targets: [ARM, X86, 'x86_64-unknown-linux-musl', 'i686-pc-windows-msvc', 'armv7-apple-ios'],
    formats: ['binary' as const, 'archive' as const, 'deb' as const],
    flavors: [{ name: 'lab', features: [] }],
    sbom: true,
  };
  const components = ['app', 'app-lab'].map((name) => ({
    ...APP,
    name,
    options,
    binaries: [{ name, requiredFeatures: [] }],
    packsDebugInfo: true,
  }));
  for (const component of components) {
    const files = expectedFiles(component);
    expect(files).toHaveLength(46);
    const strays = files.filter(
      (file) => ownerByName({ components, libraries: [] }, file) !== component.name,
    );
    expect(strays).toEqual([]);
  }
});
