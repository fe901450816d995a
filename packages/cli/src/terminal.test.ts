import { stripVTControlCharacters } from 'node:util';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { terminalReporter } from './terminal';

const MIB = 1024 * 1024;

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

/** A reporter, and the lines that a terminal would show of it. */
function watch(stream: object = { isTTY: true, columns: 60, rows: 12 }, env = {}) {
  const lines = [''];
  const write = (text) => {
    for (const piece of text.split(/(\n|\r.\[K|.\[A)/)) {
      if (piece === '\n') lines.push('');
      else if (piece === '\r\x1b[K') lines[lines.length - 1] = '';
      else if (piece === '\x1b[A') lines.pop();
      else lines[lines.length - 1] += stripVTControlCharacters(piece);
    }
  };
  return { lines, reporter: terminalReporter(() => ({ ...stream, write }), env) };
}

test('builds and an upload each keep a line below the output, and leave none behind', () => {
  const { lines, reporter } = watch(undefined, { GITHUB_TOKEN: 'secret-token' });
  const [foo, bar] = ['foo', 'bar'].map((name) => reporter.about(name));
  const [first, second] = [foo.working('Building foo'), bar.working('Building bar')];
  const upload = reporter.progress('Uploading baz', 20 * MIB);
  first.update('\x1b[32mCompiling\x1b[0m secret-token');
  vi.advanceTimersByTime(65_000);
  upload.advance(5 * MIB);
  bar.output('one\ntwo\n');
  expect(lines).toEqual([
    'bar | one',
    'bar | two',
    'Building foo (1m 5s): Compiling ***',
    'Building bar (1m 5s)',
    `${'█'.repeat(6)}${'░'.repeat(18)} 25% of 20.0 MiB Uploading baz`,
  ]);
  for (const work of [second, upload, first]) work.finish();
  vi.advanceTimersByTime(5000);
  expect(lines).toEqual(['bar | one', 'bar | two', '']);
});

test('live lines take a third of the terminal at most', () => {
  const { lines, reporter } = watch();
  for (const name of 'abcdef') reporter.working(name);
  vi.advanceTimersByTime(1000);
  expect(lines).toEqual(['a (1s)', 'b (1s)', 'c (1s)', 'and 3 more']);
});

test('while git may ask for a passphrase, nothing is drawn and nothing is lost', async () => {
  const { lines, reporter } = watch();
  reporter.working('Building foo');
  vi.advanceTimersByTime(1000);
  await reporter.quietly(async () => {
    reporter.output('later\n');
    vi.advanceTimersByTime(2000);
    expect(lines).toEqual(['']);
  });
  expect(lines).toEqual(['later', 'Building foo (3s)']);
});

test.each([
  ['a log', {}, 120, ['Building foo (1m 0s)', 'Building foo (2m 0s)', '']],
  ["Nx's terminal UI", { NX_TUI: 'true' }, 7, ['Building foo (3s)', 'Building foo (6s)', '']],
])('in %s a long build says now and then that it goes on', (_, env, seconds, expected) => {
  const { lines, reporter } = watch({}, env);
  reporter.working('Building foo');
  vi.advanceTimersByTime(seconds * 1000);
  expect(lines).toEqual(expected);
});
