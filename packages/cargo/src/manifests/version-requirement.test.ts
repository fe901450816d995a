import fc from 'fast-check';
import semver from 'semver';
import { describe, expect, it } from 'vitest';
import { maySatisfy } from './version-requirement';

const numbers = (minLength: number) =>
  fc.array(fc.nat(2), { minLength, maxLength: 3 }).map((parts) => parts.join('.'));

describe('a version requirement', () => {
  it('is judged as by semver, with a caret by default', () => {
    const comparator = fc.tuple(
      fc.constantFrom('', '^', '~', '=', '>', '>=', '<', '<='),
      numbers(1),
    );
    fc.assert(
      fc.property(
        numbers(3),
        fc.array(comparator, { minLength: 1, maxLength: 2 }),
        (version, all) => {
          const cargo = all.map(([operator, bound]) => `${operator} ${bound}`).join(', ');
          const npm = all.map(([operator, bound]) => `${operator || '^'}${bound}`).join(' ');
          expect(maySatisfy(version, cargo)).toBe(semver.satisfies(version, npm));
        },
      ),
      { seed: 3, numRuns: 2000 },
    );
  });

  it.for([
    ['1.5.0', '1.*', true],
    ['1.5.0', '1.4.*', false],
    ['1.5.0', '*', true],
    ['2.0.0-rc.1', '1', true],
    ['1.0.0', 'nonsense', true],
  ] as const)('lets %s pass %s: %s', ([version, requirement, expected]) => {
    expect(maySatisfy(version, requirement)).toBe(expected);
  });
});
