import { describe, expect, it } from 'vitest';
import { globMatcher } from './input-globs';

describe('input globs', () => {
  it.for([
    ['assets', 'web (1)/assets/deep/.hidden', true],
    ['./assets/', 'web (1)/assets/a', true],
    ['assets', 'web (1)/assets-old/a', false],
    ['assets', 'assets/a', false],
    ['../common/**/*.proto', 'common/.v1/a.proto', true],
    ['*.json', 'web (1)/a.json', true],
    ['*.json', 'web (1)/deep/a.json', false],
    ['**/fixtures', 'web (1)/a/fixtures/b', true],
    ['{a,b}', 'web (1)/b/c', true],
  ] as const)('from their root, %s takes %s: %s', ([glob, path, expected]) => {
    expect(globMatcher({ root: 'web (1)', inputs: [glob], ignore: [] }).added(path)).toBe(expected);
  });

  it('add nothing that is ignored, and make exceptions with !', () => {
    const matcher = globMatcher({
      root: '',
      inputs: ['docs'],
      ignore: ['**/*.md', '!docs/help.md'],
    });
    expect(['docs/a.md', 'docs/help.md', 'src/a.rs'].map(matcher.added)).toEqual([
      false,
      true,
      false,
    ]);
    expect(['src/a.md', 'docs/help.md'].map(matcher.ignored)).toEqual([true, false]);
  });
});
