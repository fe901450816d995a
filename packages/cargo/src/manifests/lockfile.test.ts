import { lockfile } from '@orb/testing/cargo-files';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { BrokenFile } from '../read/broken-file';
import { LockMemory, parseAsCargoWrites, parseAsToml, parseLockfile } from './lockfile';

const SEEDED = { seed: 11, numRuns: 1500 };
const word = fc.stringMatching(/^[a-c][a-c_-]{0,2}$/);
const written = fc
  .dictionary(
    fc.oneof(
      word,
      word.map((name) => `${name} 1.2.3`),
    ),
    fc.array(word, { maxLength: 3 }),
    { maxKeys: 4 },
  )
  .map((packages) => lockfile(packages));
const damage = fc.constantFrom(
  '',
  '"',
  '\n',
  '\\',
  '#',
  '"""',
  '[[package]]\n',
  ' ',
  '\0',
  'é',
  ',',
);
const damaged = fc.tuple(written, fc.nat(), fc.nat(12), damage).map(([text, at, cut, put]) => {
  const start = at % text.length;
  return text.slice(0, start) + put + text.slice(start + cut);
});

describe('the fast reading of a lockfile', () => {
  it('takes all that is laid out as Cargo does, and agrees with the TOML parser', () => {
    fc.assert(
      fc.property(written, (text) => {
        const memory = new LockMemory();
        expect(parseAsCargoWrites(text, memory) ?? []).toEqual(
          parseAsToml('Cargo.lock', text, memory),
        );
      }),
      { ...SEEDED, numRuns: 200 },
    );
  });

  it('gives up on damaged text, or agrees with the TOML parser', () => {
    fc.assert(
      fc.property(damaged, (text) => {
        const memory = new LockMemory();
        const fast = parseAsCargoWrites(text, memory);
        if (fast) expect(fast).toEqual(parseAsToml('Cargo.lock', text, memory));
      }),
      SEEDED,
    );
  });
});

describe('any lockfile', () => {
  it('is read or refused as broken', () => {
    fc.assert(
      fc.property(fc.oneof(damaged, fc.string()), (text) => {
        try {
          const parsed = parseLockfile('Cargo.lock', text, new LockMemory());
          for (const entry of parsed.packages) parsed.dependenciesOf(entry);
        } catch (error) {
          expect(error).toBeInstanceOf(BrokenFile);
        }
      }),
      SEEDED,
    );
  });

  it('may have very long lists and comments', () => {
    const text = '#\n'.repeat(100_000) + lockfile({ a: Array<string>(200_000).fill('b'), b: [] });
    const parsed = parseLockfile('Cargo.lock', text, new LockMemory());
    expect(parsed.dependenciesOf(parsed.packages[0]!)).toHaveLength(200_000);
  });

  it('tells namesakes apart by version and source', () => {
    const text = lockfile({
      app: ['x 1.0.0 (git+https://a.invalid/x)', 'x 0.1.0'],
      x: [],
      'x 0.1.0': [],
      'x 1.0.0': [],
      'x 1.0.0 git+https://a.invalid/x#abc': [],
    });
    const parsed = parseLockfile('Cargo.lock', text, new LockMemory());
    expect(parsed.dependenciesOf(parsed.packages[0]!).map(({ source }) => source)).toEqual([
      'git+https://a.invalid/x#abc',
      undefined,
    ]);
  });
});
