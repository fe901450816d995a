import fc from 'fast-check';
import semver from 'semver';
import { describe, expect, test } from 'vitest';
import { planComponent, planReleases } from './plan';
import { parseTag } from './tag';
import { isWellFormedTag } from './tag-grammar';
import { parseVersion } from './version';

/** Tags are reachable from HEAD, the last one nearest, unless they start with "~". */
function facts(tags, manifestVersion = '0.0.0', more = {}) {
  return {
    name: 'c',
    manifestVersion,
    tags: tags.map((text, index) => ({
      ...parseTag(`c/v${text.replace('~', '')}`),
      commit: String(index),
      position: text.startsWith('~') ? undefined : tags.length - index,
    })),
    claimed: [],
    changes: [{ kind: 'files', chain: ['c'], files: ['c/src/main.rs'] }],
    ...more,
  };
}

const STABLE = { orbRelease: 'KK', prerelease: null, releaseAs: null, force: false };
const plan = (known, request = {}) => planComponent(known, { ...STABLE, ...request });

describe('the next version', () => {
  test.each([
    [[], '0.0.0', null, '0.0.1'],
    [[], '0.0.4', null, '0.0.4'],
    [[], '0.1.0', null, '0.1.0'],
    [[], '5.2.1', null, '6.0.0'],
    [[], '4.6.1-dev', null, '4.6.1'],
    [['0.0.9+JJ'], '0.0.0', null, '0.0.10'],
    [['0.2.10+KK'], '0.2.10', null, '0.3.0'],
    [['5.2.1+JJ'], '5.2.2', null, '6.0.0'],
    [['0.0.4+KK'], '0.0.9', null, '0.0.9'],
    [['6.0.4-beta.7'], '6.0.4', null, '6.0.4'],
    [['0.0.3+KK'], '0.0.0', 'try-new-ota', '0.0.4-try-new-ota.0'],
    [['0.0.3+KK', '0.0.4-beta.9+JJ'], '0.0.0', 'beta', '0.0.4-beta.10'],
    [[], '0.1.1', null, '0.2.0'],
    [['0.0.3', '~0.0.7+LL'], '0.0.0', null, '0.0.8'],
    [['0.1.0-0123456', '0.1.0-beta'], '0.0.0', 'beta', '0.1.0-beta.0'],
    [['0.0.4-beta.3', '0.0.4+KK'], '0.0.0', 'beta', '0.0.5-beta.0'],
    [['0.0.4-beta-two.8'], '0.0.0', 'beta', '0.0.4-beta.0'],
  ])('after %j with manifest %s on channel %s is %s', (tags, manifest, prerelease, version) => {
    expect(plan(facts(tags, manifest), { prerelease })).toMatchObject({
      version,
      tag: `c/v${version}+KK`,
    });
  });

  test.each([
    ['major', '2.0.0'],
    ['minor', '1.3.0'],
    ['patch', '1.2.4'],
  ])('takes a %s step under conventional versioning', (step, version) => {
    expect(plan(facts(['1.2.3'], '1.2.3', { step })).version).toBe(version);
  });

  test.each([
    ['0.3.1', 'major', '0.4.0'],
    ['0.3.1', 'minor', '0.3.2'],
    ['0.0.3', 'major', '0.0.4'],
    ['1.3.1', 'major', '2.0.0'],
  ])('with stayBelowOne, after %s a %s step gives %s', (last, step, version) => {
    expect(plan(facts([last], '0.0.0', { step, stayBelowOne: true })).version).toBe(version);
  });

  test('under conventional versioning, follows only the prereleases that HEAD contains', () => {
    const known = (beta) =>
      facts(['1.2.3', beta], '0.0.0', { step: 'patch', claimed: [parseVersion('2.0.0-beta.0')] });
    expect(plan(known('2.0.0-beta.0')).version).toBe('2.0.0');
    expect(plan(known('~2.0.0-beta.0')).version).toBe('1.2.4');
    expect(plan(known('~2.0.0-beta.0'), { prerelease: 'beta' }).version).toBe('1.2.4-beta.0');
  });

  test('passes over a version whose tag was deleted', () => {
    expect(plan(facts(['0.0.1'], '0.0.0', { claimed: [parseVersion('0.0.2')] })).version).toBe(
      '0.0.3',
    );
  });

  test('has no suffix without an orb release', () => {
    expect(plan(facts([]), { orbRelease: null }).tag).toBe('c/v0.0.1');
  });

  test('is unused, well formed, above every stable release, and the same in any order of tags', () => {
    const small = fc.nat(3);
    const numbers = fc.tuple(small, small, small).map((parts) => parts.join('.'));
    const ending = fc.constantFrom('', '', '-beta.0', '-beta.2', '-beta.11', '-tmp.1', '-b17efbf');
    const tag = fc
      .tuple(fc.constantFrom('', '~'), numbers, ending, fc.constantFrom('', '+JJ'))
      .map((parts) => parts.join(''));
    const property = fc.property(
      fc.array(tag),
      numbers,
      fc.constantFrom(null, 'beta'),
      (tags, manifest, prerelease) => {
        const next = plan(facts(tags, manifest), { prerelease });
        expect(isWellFormedTag(next.tag)).toBe(true);
        for (const used of tags.map((text) => text.replace('~', ''))) {
          expect(semver.eq(next.version, used)).toBe(false);
          if (!prerelease || !semver.prerelease(used))
            expect(semver.gt(next.version, used)).toBe(true);
          // No caret range on an earlier release upgrades to it.
          if (!semver.prerelease(used))
            expect(semver.satisfies(next.version, `^${used}`)).toBe(false);
        }
        expect(plan(facts(tags.toReversed(), manifest), { prerelease }).version).toBe(next.version);
      },
    );
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });
});

describe('--release-as', () => {
  test('allows a hotfix below a release on another branch', () => {
    expect(plan(facts(['5.2.1+JJ', '~6.0.0+KK']), { releaseAs: '5.2.2' }).tag).toBe('c/v5.2.2+KK');
  });

  test('refuses a version that is used under any suffix, on any branch, even with --force', () => {
    expect(() => plan(facts(['5.2.1', '~6.0.0+JJ']), { releaseAs: '6.0.0', force: true })).toThrow(
      'already released',
    );
  });

  test('refuses a version below one that HEAD contains', () => {
    expect(() => plan(facts(['5.2.1']), { releaseAs: '5.2.0' })).toThrow('below c/v5.2.1');
  });

  test('counts prereleases of the given version', () => {
    expect(plan(facts(['2.0.0-rc.0']), { releaseAs: '2.0.0', prerelease: 'rc' }).version).toBe(
      '2.0.0-rc.1',
    );
  });

  test('can be repeated, but is still checked, when nothing changed', () => {
    const unchanged = facts(['1.0.0', '2.0.0'], '0.0.0', { changes: [] });
    expect(plan(unchanged, { releaseAs: '2.0.0' }).reason).toMatch('unchanged');
    expect(() => plan(unchanged, { releaseAs: '1.0.0' })).toThrow('already released');
  });
});

describe('whether to release', () => {
  const unchanged = (tags) => facts(tags, '0.0.0', { changes: [] });

  test('an unchanged component is skipped, unless forced', () => {
    expect(plan(unchanged(['0.0.1+JJ']))).toEqual({
      component: 'c',
      reason: 'unchanged since c/v0.0.1+JJ',
    });
    expect(plan(unchanged(['0.0.1+JJ']), { force: true })).toMatchObject({
      version: '0.0.2',
      reasons: [{ kind: 'forced' }],
    });
  });

  test('a prerelease is a baseline on its own channel only', () => {
    const tags = ['0.0.1', '0.0.2-beta.0'];
    expect(plan(facts(tags), { prerelease: 'beta' }).previousTag).toBe('c/v0.0.2-beta.0');
    expect(plan(facts(tags), { prerelease: 'tmp' }).previousTag).toBe('c/v0.0.1');
    expect(plan(facts(tags)).previousTag).toBe('c/v0.0.1');
    expect(plan(unchanged(['0.0.2-beta.0']))).toMatchObject({
      previousTag: null,
      reasons: [{ kind: 'first-release' }],
    });
  });

  test('of one version under two suffixes, the nearer is the baseline', () => {
    expect(plan(facts(['0.0.1+LL', '0.0.1+JJ'])).previousTag).toBe('c/v0.0.1+JJ');
  });

  test('older code is not released over newer code', () => {
    expect(plan(facts(['~0.0.1'], '0.0.0', { supersededBy: 'c/v0.0.1' })).reason).toMatch(
      'later commit',
    );
  });

  test('a name that cannot be in a tag is refused', () => {
    expect(() => planReleases('0', [{ ...facts([]), name: 'größe' }], STABLE)).toThrow(
      'cannot be a release tag',
    );
  });
});
