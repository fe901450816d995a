import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { mayMention, scanIncludes } from './include-scan';
import { rustTokens } from './rust-tokens';
import { scanSource } from './source-index';

const SEEDED = { seed: 5, numRuns: 1500 };
const PIECES = [
  ...[
    'include!(',
    'include_str!(',
    'include_dir!(',
    'concat!(',
    'env!(',
    'env!("A",',
    '#[',
    '#[path=',
  ],
  ...[
    'mod a{',
    'mod b;',
    'macro_rules! m{',
    'path = ',
    'include',
    '"a.rs"',
    '"',
    'r#"',
    '"#',
    'r#',
  ],
  ...["'", "'\\", '\\', '\\u{', '/*', '*/', '//', '\n', ' ', ')', ']', '}', ',', '$', '#', '😀'],
];
const soup = fc.array(fc.constantFrom(...PIECES), { maxLength: 30 }).map((parts) => parts.join(''));
const wellFormed = fc.constantFrom(
  ...[
    `'"'`,
    `'\\''`,
    `b'"'`,
    `'\\\\'`,
    `'😀'`,
    `&'a str`,
    '"\\""',
    '"\\\\"',
    'r"\\"',
    'br##""#"##',
  ],
  ...[
    '"//"',
    '"/*"',
    '// "\n',
    '/* " /* */ \' */',
    'r#type',
    '{ }',
    'a / b',
    '"include!(x"',
    'c"x"',
  ],
);

describe('the scan for included files', () => {
  it('finds an include whatever code surrounds it', () => {
    const around = fc.array(wellFormed).map((parts) => parts.join(' '));
    fc.assert(
      fc.property(around, around, (before, after) => {
        const { mentions } = scanSource(`${before} include_str!("key") ${after}`);
        expect(mentions).toEqual([{ path: 'key', from: 'file', isSource: false }]);
      }),
      SEEDED,
    );
  });

  it('accepts any text, and finds nothing in what the quick test passes over', () => {
    fc.assert(
      fc.property(fc.oneof(soup, fc.string({ unit: 'binary' })), (source) => {
        scanSource(source).asScript();
        const { mentions } = scanIncludes(rustTokens(source));
        if (mentions.length > 0) expect(mayMention(source)).toBe(true);
      }),
      SEEDED,
    );
  });

  it('ends on long runs of any piece', () => {
    for (const piece of PIECES) {
      const source = piece.repeat(40_000);
      expect(mayMention(`${source}\ninclude!`)).toBe(true);
      expect(scanSource(source).mentions.length).toBeLessThanOrEqual(40_000);
    }
  });
});
