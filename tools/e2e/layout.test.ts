import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { globSync } from 'tinyglobby';
import { expect, test } from 'vitest';
import { PROJECT_ROOT } from '../build/bundle';

const SOURCES = globSync('packages/*/src/**/*.ts', { cwd: PROJECT_ROOT, ignore: '**/*.test.ts' });
const read = (path) => readFileSync(join(PROJECT_ROOT, path), 'utf8');

/** Within its package, types and lazy imports included. ESLint keeps the packages in order. */
function importsOf(file) {
  return [...read(file).matchAll(/(?:from |import\()'(\.[^']*)'/g)]
    .map(([, name]) => join(dirname(file), name))
    .map((path) =>
      existsSync(join(PROJECT_ROOT, `${path}.ts`)) ? `${path}.ts` : join(path, 'index.ts'),
    );
}

test('no file imports itself through others', () => {
  const [done, cycles] = [new Set(), []];
  const visit = (file, path) => {
    if (path.includes(file))
      return void cycles.push([...path.slice(path.indexOf(file)), file].join(' → '));
    if (done.has(file)) return;
    for (const next of importsOf(file)) visit(next, [...path, file]);
    done.add(file);
  };
  for (const file of SOURCES) visit(file, []);
  expect(done.size).toBe(SOURCES.length);
  expect(cycles).toEqual([]);
});

test("only a destination's own folder compares its type", () => {
  const outside = SOURCES.filter((file) => !/^packages\/publish\/src\/\w+\//.test(file));
  const comparing = /\btype [!=]== '(directory|github|s3|oci)'/;
  expect(outside.filter((file) => comparing.test(read(file)))).toEqual([]);
});
