import { createRequire } from 'node:module';
import { join } from 'node:path';
import { ReleaseError } from '@orb/core';
import { optionKeys, validateOptions } from '@orb/api';
import Ajv from 'ajv';
import { expect, test } from 'vitest';
import { packedModules } from '../testing/run';

const schema = createRequire(join(packedModules(), 'x'))('nx-orb-release/options.schema.json');
const fitsSchema = new Ajv({ strict: true }).compile(schema);

const BUILD = {
  versioning: 'conventional',
  targets: ['aarch64-unknown-linux-gnu'],
  builder: 'zigbuild',
  flavors: [{ name: 'lab', features: ['default'] }],
  profile: 'artifact',
  runner: 'ubuntu-24.04',
  stayBelowOne: true,
  formats: ['deb'],
  package: './wrap.sh',
  sbom: true,
  buildTarget: 'prune',
};
const EVERY_OPTION = {
  ...BUILD,
  orbRelease: 'KK',
  branches: ['main'],
  remote: 'origin',
  destinations: [
    { type: 'directory', path: 'out' },
    { type: 'github', repository: 'acme/orb', apiUrl: 'https://git.example.invalid/api/v3' },
    {
      type: 's3',
      bucket: 'releases',
      prefix: 'orb',
      endpoint: 'https://s3.example',
      region: 'auto',
    },
    { type: 'oci', repository: 'registry.example/acme' },
  ],
  nxProjects: ['tag:shipped'],
  cargoWorkspaces: ['os'],
  sign: true,
  yanked: { 'foo/v0.0.1+KK': 'It crashes.' },
  components: {
    foo: {
      ...BUILD,
      release: true,
      inputs: ['a'],
      ignore: ['b'],
      build: 'make',
      artifacts: ['c'],
      formerNames: ['bar'],
    },
  },
};
const OTHER_VALUES = [null, true, false, 1, '', 'kk', 'LL', '-x', 'a b', 'a/b', [], ['x'], {}];

/** The value with one part replaced, left out or added, in every way. */
function* variants(value: unknown): Generator<unknown> {
  yield* OTHER_VALUES;
  if (typeof value !== 'object' || value === null) return;
  if (!Array.isArray(value)) yield { ...value, unheardOf: {} };
  for (const [key, part] of Object.entries(value)) {
    if (!Array.isArray(value)) yield { ...value, [key]: undefined };
    for (const other of variants(part))
      yield Array.isArray(value) ? value.with(Number(key), other) : { ...value, [key]: other };
  }
}

function passesValidator(options: unknown): boolean {
  try {
    validateOptions(options);
    return true;
  } catch (error) {
    if (error instanceof ReleaseError) return false;
    throw error;
  }
}

test('the sample sets every option, and both the shipped schema and the validator take it', () => {
  const text = JSON.stringify(EVERY_OPTION);
  expect(optionKeys.filter((key) => !text.includes(`"${key}":`))).toEqual([]);
  expect([fitsSchema(EVERY_OPTION), passesValidator(EVERY_OPTION)]).toEqual([true, true]);
});

test('the shipped schema and the validator agree on every one-part change to it', () => {
  // Null options are Nx's way to give none.
  const cases = [...variants(EVERY_OPTION)]
    .filter((options) => options !== null)
    .map((options) => JSON.parse(JSON.stringify(options)));
  const disagreements = cases.filter((options) => fitsSchema(options) !== passesValidator(options));
  expect(disagreements).toEqual([]);
  expect(cases.filter((options) => !fitsSchema(options)).length).toBeGreaterThan(300);
});

test.each(['prototype', 'constructor'])('a component named %s keeps its options', (name) => {
  const { components } = validateOptions({ components: { [name]: { release: false } } });
  expect(Object.entries(components)).toEqual([[name, { release: false }]]);
  expect(() => validateOptions({ components: { [name]: { relase: false } } })).toThrow(
    `"components.${name}.relase" is not an option`,
  );
});
