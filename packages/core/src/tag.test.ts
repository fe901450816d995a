import { spawnSync } from 'node:child_process';
import fc from 'fast-check';
import semver from 'semver';
import { expect, test } from 'vitest';
import { formatTag, parseTag, requireTag, versionKey } from './tag';
import { TAG_PATTERN, isWellFormedTag } from './tag-grammar';
import { compareVersions, formatVersion } from './version';

const wellFormed = fc
  .stringMatching(new RegExp(TAG_PATTERN))
  .filter((name) => !name.includes('.lock/'));

test.each([
  ['orb-ui/v0.0.4+KK', 'orb-ui', '0.0.4', 'KK'],
  ['orb-ui/v0.0.4', 'orb-ui', '0.0.4', null],
  ['orb-connd/v0.1.0-b17efbf', 'orb-connd', '0.1.0-b17efbf', null],
  ['orb-connd/v0.1.0-0123456', 'orb-connd', '0.1.0-0123456', null],
  ['@acme/web/v1.2.3-beta.4+build.5', '@acme/web', '1.2.3-beta.4', 'build.5'],
])('reads %s', (name, component, version, orbRelease) => {
  const tag = parseTag(name);
  expect([tag.component, formatVersion(tag.version), tag.orbRelease]).toEqual([
    component,
    version,
    orbRelease,
  ]);
});

test.each([
  'orbd/main/89afcc7',
  'latest',
  'v1.0.0',
  '/v1.0.0',
  'c/1.0.0',
  'c/v1.0',
  'c/v1.0.0-',
  'c/v1.0.0\n',
])('%j is no release', (name) => expect(parseTag(name)).toBeUndefined());

test('a branch with the name of a tag is not that tag', () => {
  expect(requireTag('refs/tags/c/v1.0.0').name).toBe('c/v1.0.0');
  expect(() => requireTag('refs/heads/c/v1.0.0')).toThrow('not a release tag');
});

test('two suffixes are one version', () => {
  expect(versionKey(parseTag('c/v0.0.5+KK'))).toBe(versionKey(parseTag('c/v0.0.5+LL')));
});

test('every well-formed tag reads back whole, and is valid SemVer', () => {
  const property = fc.property(wellFormed, (name) => {
    const { component, version, orbRelease } = parseTag(name);
    expect(formatTag(component, version, orbRelease)).toBe(name);
    expect(semver.valid(formatVersion(version))).toBe(formatVersion(version));
  });
  fc.assert(property, { seed: 2, numRuns: 1000 });
});

test('git accepts every well-formed tag as a ref', () => {
  for (const name of fc.sample(wellFormed, { seed: 3, numRuns: 60 })) {
    expect(spawnSync('git', ['check-ref-format', `refs/tags/${name}`]).status, name).toBe(0);
  }
});

test('versions sort as SemVer sorts them', () => {
  const version = fc.stringMatching(/^[01]\.0\.(2|10)(-(beta|Z|9|10|1a)(\.(0|9|10|a|-)){0,2})?$/);
  const property = fc.property(version, version, (a, b) => {
    const [first, second] = [a, b].map((text) => parseTag(`c/v${text}`).version);
    expect(Math.sign(compareVersions(first, second))).toBe(semver.compare(a, b));
  });
  fc.assert(property, { seed: 4, numRuns: 5000 });
});

test('any text is read or passed over, and long runs do not hang the patterns', () => {
  const piece = fc.constantFrom('a', '/', 'v', '0', '1', '.', '-', '+', 'KK', '@', '\n', '/v1.0.0');
  const property = fc.property(fc.array(piece, { maxLength: 12 }), (pieces) => {
    const name = pieces.join('');
    expect(parseTag(name)?.name ?? name).toBe(name);
    if (isWellFormedTag(name)) expect(parseTag(name)).toBeDefined();
  });
  fc.assert(property, { seed: 5, numRuns: 3000 });
  for (const run of ['a', 'a.', 'a-', '1', '@a/']) {
    expect(isWellFormedTag(`${run.repeat(200_000)}!`)).toBe(false);
    expect(parseTag(`c/v1.0.0-${run.repeat(200_000)}!`)).toBeUndefined();
  }
});
