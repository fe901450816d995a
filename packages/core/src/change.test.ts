import { expect, test } from 'vitest';
import { bumpOf, parseChanges, stepOf } from './change';

const stepFor = (message) => stepOf(parseChanges('c', message));

test.each([
  'Merged PR 41: ',
  'Pull request #7: ',
  '[ORB-12] ',
  'ORB-12 ',
  'ORB-12: ',
  'ORB-12 - ',
  '#12 ',
  '(ORB-12) ',
  '✨ ',
  '🧑‍💻',
  '♻️ ',
  ':sparkles: ',
  'orb-ui: ',
  'Merged PR 41: [ORB-12] ✨ ',
])('the type is found after %j', (prefix) => {
  expect(['fix: a', 'feat(ui): a', 'feat!: a'].map((title) => stepFor(prefix + title))).toEqual([
    'patch',
    'minor',
    'major',
  ]);
});

test('a ticket stays in the subject, and a type that is one stays the type', () => {
  expect(parseChanges('c', '[ORB-12] feat(ui): a')).toMatchObject([
    { scope: 'ui', subject: 'a (ORB-12)' },
  ]);
  expect(parseChanges('c', 'docs: feat: is a type')).toMatchObject([{ type: 'docs' }]);
});

test.each([
  ['minor', 'Work (#1)\n\n* fix: a\n\n* feat: b\n'],
  ['minor', 'Work\r\n\r\n- wip\r\n- ORB-1 feat(x): b\r\n'],
  ['major', 'fix: a (#1)\n\n* fix: a\n\n* refactor!: b'],
  ['major', 'Work\n\n* fix: a\n\nBREAKING CHANGE: b\n\n* fix: c'],
  ['minor', 'fix: a\n\nfeat: what a rebase squashed into it'],
  ['minor', 'Work\n\nfix: a\nfeat: b'],
  ['minor', "Merge branch 'x' into 'main'\n\nfeat: b\n\nSee merge request a/b!1"],
  [
    'major',
    `Squashed commit of the following:\n\ncommit ${'a'.repeat(40)}\nAuthor: A\nDate: B\n\n    fix: a\n    \n    BREAKING CHANGE: b\n`,
  ],
  ['patch', 'fix: a\n\nThis is no small\nfeat: it took weeks.'],
  ['patch', 'Revert "feat!: a"'],
  ['patch', 'revert: feat!: a'],
  ['patch', 'fixup! feat: a'],
])('a %s step is asked for by %j', (step, message) => {
  expect(stepFor(message)).toBe(step);
});

const THEIRS = '\n- feat!: theirs\n\nBREAKING CHANGE: theirs\n';

test.each([
  `\`\`\`text${THEIRS}\`\`\``,
  `~~~${THEIRS}~~~`,
  `\`\`\`\`\n\`\`\`${THEIRS}\`\`\`${THEIRS}\`\`\`\``,
  `<details>\n<summary>Notes</summary>${THEIRS}</details>`,
  `<details open><summary>a</summary>\n<details>\n</details>${THEIRS}</details>`,
  `Their notes: <DETAILS>${THEIRS}</DETAILS>`,
  `<details>\n<blockquote>\na --> b${THEIRS}</details>`,
  `<details>\na --> b${THEIRS}</details>`,
  `<!--${THEIRS}-->`,
  THEIRS.replaceAll('\n', '\n> '),
])("another project's words in %j are not ours, and ours after them are", (quoted) => {
  expect(stepFor(`chore: bump x\n\n${quoted}\n`)).toBe('patch');
  expect(stepFor(`chore: bump x\n\n${quoted}\n\nBREAKING CHANGE: ours`)).toBe('major');
});

test('a quotation that was cut short runs to the end, and a mere mention hides nothing', () => {
  expect(stepFor(`chore: bump x\n\n<details>${THEIRS}`)).toBe('patch');
  for (const mention of ['Use a <details> element.', 'Title\n~~~~~', 'Run ```this``` once.'])
    expect(stepFor(`fix: a\n\n${mention}\n\nBREAKING CHANGE: ours`)).toBe('major');
});

test('the first commit to ask for the step is the one named', () => {
  const changes = ['feat: c', 'fix: b', 'feat: a', 'chore: z'].flatMap((title) =>
    parseChanges(title.at(-1), title),
  );
  expect(bumpOf(changes)).toEqual({ step: 'minor', commit: 'a', title: 'feat: a' });
  expect(bumpOf(changes.filter(({ type }) => type !== 'feat')).commit).toBe('b');
});
