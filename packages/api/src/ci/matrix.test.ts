import fc from 'fast-check';
import { expect, test } from 'vitest';
import { type Buildable, buildMatrix } from './matrix';

const crate = (name: string, options = {}) => ({ name, kind: 'cargo', options }) as const;

const AT_THE_ROOT = {
  linkers: '',
  folder: '',
  lockfile: 'Cargo.lock',
  targetHash: expect.stringMatching(/^[0-9a-f]{12}$/),
  packageHash: '',
};

/** A crate whose external packages are these letters. */
const using = (name: string, letters: string, more = {}) => ({
  ...crate(name),
  packages: [...letters],
  ...more,
});
const teams = (...components: Buildable[]) =>
  buildMatrix(components).include.map((job) => job.components);

test('a job says which machine, builder and Rust targets its component needs', () => {
  const targets = ['aarch64-unknown-linux-gnu.2.31', 'universal2-apple-darwin', 'own/board.json'];
  const { include } = buildMatrix([
    crate('foo', { targets, builder: 'zigbuild', runner: 'large' }),
    { name: '@acme/web', kind: 'nx', options: { targets, builder: 'cross' } },
  ]);
  expect(include).toEqual([
    {
      name: 'foo',
      artifact: 'build-foo',
      components: 'foo',
      runner: 'large',
      builder: 'zigbuild',
      targets: 'aarch64-unknown-linux-gnu aarch64-apple-darwin x86_64-apple-darwin',
      ...AT_THE_ROOT,
    },
    {
      name: '@acme/web',
      artifact: 'build-acme-web',
      components: '@acme/web',
      runner: 'ubuntu-latest',
      builder: 'none',
      targets: '',
      ...AT_THE_ROOT,
    },
  ]);
});

test('any number of components fit in 256 jobs, each once and on its own kind of runner', () => {
  const runners = fc.array(fc.constantFrom('a', 'b', 'c'), { maxLength: 900, size: 'max' });
  fc.assert(
    fc.property(runners, (labels) => {
      const components = labels.map((runner, index) => crate(`c${index}`, { runner }));
      const { include } = buildMatrix(components);
      const placed = include.flatMap((job) =>
        job.components.split(' ').map((name) => `${name} ${job.runner}`),
      );
      expect(placed.sort()).toEqual(labels.map((runner, index) => `c${index} ${runner}`).sort());
      expect(new Set(include.map(({ artifact }) => artifact)).size).toBe(include.length);
      if (labels.length <= 256) expect(include).toHaveLength(labels.length);
      else expect(include.length).toBeLessThanOrEqual(256);
    }),
    { examples: [[Array(256).fill('a')], [Array(257).fill('a')]] },
  );
});

test('a job names its Cargo workspace, and the linkers of the targets that cargo builds', () => {
  const configuredTargets = ['aarch64-unknown-linux-musl', 'wasm32-wasip1'];
  const nested = { workspaceDirectory: 'os/firmware', configuredTargets };
  const { include } = buildMatrix([
    { ...crate('foo'), ...nested },
    { ...crate('bar', { targets: ['armv7-unknown-linux-gnueabihf'] }), ...nested },
  ]);
  expect(include).toMatchObject([
    {
      folder: 'os/firmware',
      lockfile: 'os/firmware/Cargo.lock',
      targets: 'aarch64-unknown-linux-musl wasm32-wasip1',
      linkers: 'aarch64-linux-gnu',
    },
    { targets: 'armv7-unknown-linux-gnueabihf', linkers: 'arm-linux-gnueabihf' },
  ]);
});

test('components share a job where it compiles most of their packages anyway', () => {
  expect(
    teams(using('small', 'abx'), using('half', 'ay'), using('big', 'abcdef'), using('bare', '')),
  ).toEqual(['small big', 'half', 'bare']);
  const alike = Array.from({ length: 10 }, (_, index) => using(`c${index}`, 'abc'));
  expect(teams(...alike)).toEqual(['c0 c1 c2 c3 c4 c5 c6 c7', 'c8 c9']);
});

test.each([
  { options: { runner: 'large' } },
  { options: { builder: 'cross' } },
  { options: { targets: ['aarch64-unknown-linux-gnu'] } },
  { profile: 'artifact' },
  { workspaceDirectory: 'tools' },
])('the same packages are compiled apart, and cached apart, with %j', (difference) => {
  const { include } = buildMatrix([using('foo', 'abc'), using('bar', 'abc', difference)]);
  expect(new Set(include.map((job) => job.targetHash + job.lockfile)).size).toBe(2);
});

test('the hash of the packages follows them, and not the components', () => {
  const hash = (...components: Buildable[]) => buildMatrix(components).include[0]!.packageHash;
  expect(hash(using('foo', 'abc'), using('bar', 'ba'))).toBe(hash(using('baz', 'cba')));
  expect(hash(using('foo', 'abc'))).not.toBe(hash(using('foo', 'abd')));
});
