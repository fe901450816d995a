import { CLOSING, OPENING, endOfGroup } from './rust-tokens';

const BEFORE_KEYWORD = new Set(['pub', 'async', 'unsafe', 'const']);

/** Whether the `cfg` predicate at `at` is `test`, or an `all(…)` that lists it. */
function needsTest(tokens: readonly string[], at: number): boolean {
  const isTest = (index: number): boolean => tokens[index] === 'test' && tokens[index + 1] !== '=';
  if (tokens[at] !== 'all') return isTest(at);
  for (let next = at + 2; next < tokens.length && !CLOSING.has(tokens[next] ?? ''); next++) {
    if (isTest(next)) return true;
    if (OPENING.has(tokens[next] ?? '')) next = endOfGroup(tokens, next);
  }
  return false;
}

/** The last token of the module or function at `start`; `undefined` for any other item. */
function endOfItem(tokens: readonly string[], start: number): number | undefined {
  let at = start;
  while (BEFORE_KEYWORD.has(tokens[at] ?? '')) {
    at = tokens[at + 1] === '(' ? endOfGroup(tokens, at + 1) + 1 : at + 1;
  }
  if (tokens[at] !== 'mod' && tokens[at] !== 'fn') return undefined;
  for (; at < tokens.length && tokens[at] !== ';'; at++) {
    const token = tokens[at] ?? '';
    if (CLOSING.has(token)) return at - 1;
    if (OPENING.has(token)) at = endOfGroup(tokens, at);
    if (token === '{') break;
  }
  return at;
}

/** A source's tokens, less the modules and functions that only `cargo test` compiles. */
export function withoutTests(tokens: readonly string[]): string[] {
  const kept: string[] = [];
  for (let at = 0; at < tokens.length;) {
    let item = at;
    let testOnly = false;
    while (tokens[item] === '#' && tokens[item + 1] === '[') {
      const name = tokens[item + 2];
      testOnly ||=
        name === 'cfg' ? needsTest(tokens, item + 4) : name === 'test' && tokens[item + 3] === ']';
      item = endOfGroup(tokens, item + 1) + 1;
    }
    const end = testOnly ? endOfItem(tokens, item) : undefined;
    if (end === undefined) {
      for (const next = Math.max(item, at + 1); at < next; at++) kept.push(tokens[at] ?? '');
    } else at = end + 1;
  }
  return kept;
}
