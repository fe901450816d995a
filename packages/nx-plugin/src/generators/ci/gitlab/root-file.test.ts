import { expect, test } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { lastStage, withInclude } from './root-file';

const OURS = { local: 'ours.yml' };
const JOB = '# Theirs\ntest:\n  script: !reference [.setup, script] # as written\n';

test.each([
  ['', []],
  ['# Nothing yet', []],
  ['include:\n', []],
  ['include: []\n', []],
  ['include: a.yml # one\n', ['a.yml']],
  ["include: ['a.yml', { template: b }]\n", ['a.yml', { template: 'b' }]],
  ['include:\n- a.yml\n', ['a.yml']],
  ['include:\n    # First\n    - template: b\n', [{ template: 'b' }]],
  ['include:\n  project: p\n  file:\n    - a.yml\n', [{ project: 'p', file: ['a.yml'] }]],
  ['include: { local: a.yml }\n', [{ local: 'a.yml' }]],
  ['include:\r\n  - a.yml\r\n', ['a.yml']],
  ['spec:\n  inputs: {}\n---\n', []],
])('%j gets one more include, once, and keeps the rest', (head, theirs) => {
  for (const tail of ['', `\n${JOB}`]) {
    const text = withInclude(head + tail, OURS.local);
    const document = parseAllDocuments(text, { logLevel: 'silent' }).at(-1)!;
    expect(document.errors, text).toEqual([]);
    expect(document.toJS().include, text).toEqual([OURS, ...theirs]);
    expect(text).toContain(tail);
    expect(withInclude(text, OURS.local)).toBe(text);
  }
});

test.each(['test: [\n', '- a list\n', '{ test: {} }\n'])('%j is refused', (text) => {
  expect(() => withInclude(text, OURS.local)).toThrow('.gitlab-ci.yml is not');
});

test.each([
  ['', 'deploy'],
  ['stages: [check, ship, .post]', 'ship'],
  ['.all: &all [check, ship]\nstages: *all', 'ship'],
])('the last stage of %j is %s', (text, stage) => {
  expect(lastStage(text)).toBe(stage);
});
