import fc from 'fast-check';
import { expect, test } from 'vitest';
import { buildMatrix } from './matrix';

const crate = (name: string, options = {}) => ({ name, kind: 'cargo', options }) as const;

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
    },
    {
      name: '@acme/web',
      artifact: 'build-acme-web',
      components: '@acme/web',
      runner: 'ubuntu-latest',
      builder: 'none',
      targets: '',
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
