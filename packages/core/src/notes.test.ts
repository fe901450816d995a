import { NO_FACTS } from './build-facts';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseChanges, stepOf } from './change';
import { renderNotes } from './notes';
import { formatTagMessage, parseTagMessage } from './tag-message';

const changes = (...messages) =>
  messages.flatMap((message, index) => parseChanges(String(index).repeat(40), message));
const FILES = [{ name: 'orb ui.deb', sha256: 'a'.repeat(64) }];

test('breaking changes come first, then types, and no message is dropped', () => {
  const messages = [
    'Tidy up',
    'fix(ui): stop the flicker',
    'FEAT: shout',
    'refactor!: drop slots',
    'wip(ota): half done',
    '',
    'chore: move keys\n\nBREAKING CHANGE: keys now\nlive in /etc\n\nRefs: 1',
  ];
  const reasons = [
    { kind: 'dependency', chain: ['orb-ui', 'reqwest'], name: 'h2', from: '0.4.5', to: '0.4.6' },
    {
      kind: 'dependency',
      chain: ['orb-ui', 'reqwest', 'h2'],
      name: 'slab',
      from: '0.4.1',
      to: null,
    },
  ];
  expect(renderNotes(changes(...messages), reasons, ['orb-ui', 'reqwest']))
    .toBe(`### Breaking changes

- drop slots (33333333)
- move keys: keys now live in /etc (66666666)

### Features

- shout (22222222)

### Fixes

- **ui:** stop the flicker (11111111)

### Other changes

- Tidy up (00000000)
- **wip ota:** half done (44444444)
- (no message) (55555555)

### Dependencies

- h2 0.4.5 to 0.4.6 (through reqwest)
- 1 indirect dependency changed`);
});

test.each([
  ['major', ['fix: a', 'fix!: b']],
  ['major', ['Plain\r\n\r\nBREAKING-CHANGE: c\r\n']],
  ['minor', ['fix: a', 'Feat(x): b']],
  ['patch', ['docs: no BREAKING CHANGE: here', 'whatever']],
])('commits ask for a %s step', (step, messages) => {
  expect(stepOf(changes(...messages))).toBe(step);
});

test('a message of megabytes gives one short line, and its footer still counts', () => {
  const [change] = changes(
    `fix(${'('.repeat(3_000_000)}\n${'x '.repeat(2_000_000)}\nBREAKING CHANGE: late`,
  );
  expect(change).toMatchObject({ breaking: true, breakingNote: 'late' });
  expect(change.subject).toHaveLength(300);
});

test('commit text stays text', () => {
  const notes = renderNotes(
    changes('fix(<b>): <img src=x> @someone [a](b) `c` &#64;d \x1b[31m snake_case'),
    [],
  );
  expect(notes).toBe(
    '### Fixes\n\n- **&lt;b>:** &lt;img src=x> @\u200bsomeone \\[a\\](b) \\`c\\` &amp;#64;d \\[31m snake_case (00000000)',
  );
});

test('no commit message can change what a tag pins', () => {
  const piece = fc.constantFrom(
    ...[
      '\n',
      '\r',
      '\n\n',
      '\u2028',
      'fix: ',
      'BREAKING CHANGE: ',
      'orb-release-format: 1',
      'previous-tag: x',
    ],
    ...[`${'b'.repeat(64)}  evil`, '-----BEGIN PGP SIGNATURE-----', '\0', ' '],
  );
  const property = fc.property(
    fc.array(fc.array(piece).map((pieces) => pieces.join(''))),
    (messages) => {
      const message = {
        notes: renderNotes(changes(...messages), []),
        previousTag: null,
        destinations: ['github'],
        build: NO_FACTS,
        files: FILES,
      };
      const text = formatTagMessage('c/v0.0.1', message);
      expect(parseTagMessage('c/v0.0.1', text)).toEqual(message);
      expect(text.match(/[0-9a-f]{64} {2}|^-----|\0/gm)).toHaveLength(1);
    },
  );
  fc.assert(property, { seed: 6, numRuns: 1000 });
});

test('a tag message of format 1 opens whole', () => {
  const stored = `c/v0.0.2+KK\n\n### Fixes\n\n- a (1234abcd)\n\norb-release-format: 1\nprevious-tag: c/v0.0.1+JJ\ndestinations: directory github\n${'a'.repeat(64)}  orb ui.deb\n`;
  const message = {
    notes: '### Fixes\n\n- a (1234abcd)',
    previousTag: 'c/v0.0.1+JJ',
    destinations: ['directory', 'github'],
    build: NO_FACTS,
    files: FILES,
  };
  expect(parseTagMessage('c/v0.0.2+KK', stored)).toEqual(message);
  expect(formatTagMessage('c/v0.0.2+KK', message)).toBe(stored);
});

test("someone else's tag pins nothing, and a later format or an unsafe name is refused", () => {
  expect(parseTagMessage('t', `Release\n\n${'a'.repeat(64)}  file\n`)).toBeUndefined();
  expect(() => parseTagMessage('t', 't\n\norb-release-format: 2\n')).toThrow('format');
  expect(() =>
    parseTagMessage('t', `t\n\norb-release-format: 1\n${'a'.repeat(64)}  ../x\n`),
  ).toThrow('plain file');
});

test('any tag message is read, passed over, or refused with a remedy', () => {
  const piece = fc.constantFrom(
    '\n',
    '\n\n',
    'orb-release-format: ',
    '1',
    `${'a'.repeat(64)}  `,
    'x',
    '/',
    '..',
  );
  const property = fc.property(fc.array(piece, { maxLength: 14 }), (pieces) => {
    let outcome;
    try {
      outcome =
        parseTagMessage('t', pieces.join(''))?.files.every(({ name }) => !name.includes('/')) ??
        true;
    } catch (error) {
      outcome = typeof error.remedy === 'string';
    }
    return outcome;
  });
  fc.assert(property, { seed: 7, numRuns: 5000 });
});
