import { failureOf } from '@orb/testing/publishing';
import { expect, it } from 'vitest';
import { checkArtifactNames } from './file-names';

it('accepts distinct plain names', () => {
  expect(() => checkArtifactNames(['orb-ui', 'orb ui~1.deb', 'other.sha256'])).not.toThrow();
});

it.for([
  ['a', 'a'],
  ['orb', 'ORB'],
  ['\u00e9', 'e\u0301'],
  ['sha256sums'],
  ['Release.json'],
  ['a.sha256', 'a'],
])('refuses the clash in [%j, %j]', async (names) => {
  expect((await failureOf(() => checkArtifactNames(names))).code).toBe('artifact-name-clash');
});

it.for(['', '..', '../a', 'a\\b', 'a\nb', 'a ', 'a'.repeat(240), '語'.repeat(90)])(
  'refuses the unsafe name %j',
  async (name) => {
    expect((await failureOf(() => checkArtifactNames([name]))).code).toBe('unsafe-name');
  },
);
