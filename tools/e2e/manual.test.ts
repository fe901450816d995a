import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { FLAGS, optionKeys, validateOptions } from '@orb/api';
import { COMMANDS } from '@orb/cli';
import { parseTag, planComponent } from '@orb/core';
import { TARGETS } from '@orb/nx-plugin';
import { globSync } from 'tinyglobby';
import { expect, test } from 'vitest';
import { PROJECT_ROOT } from '../build/bundle';

const read = (path) => readFileSync(join(PROJECT_ROOT, path), 'utf8');
const PAGES = globSync(['README.md', 'docs/*.md'], { cwd: PROJECT_ROOT });
const codeIn = (text) => [...text.matchAll(/`([^`\n]+)`/g)].map(([, code]) => code);

/** The cells of the rows of a page's tables, or of one section's. */
function rows(page, heading = '') {
  const text = heading ? read(page).split(`\n## ${heading}\n`)[1].split('\n## ')[0] : read(page);
  return text
    .split('\n')
    .filter((line) => line.startsWith('|') && line.includes('`'))
    .map((line) =>
      line
        .split('|')
        .slice(1, -1)
        .map((cell) => cell.trim()),
    );
}

test('every option is in the reference, and its example is valid', () => {
  const page = 'docs/configuration.md';
  expect(codeIn(rows(page).join('\n'))).toEqual(expect.arrayContaining([...optionKeys]));
  const { options } = JSON.parse(/```json\n(.*?)```/s.exec(read(page))[1]).plugins[0];
  expect(validateOptions(options)).toMatchObject(options);
});

test('every command and target is in the reference', () => {
  const named = codeIn(rows('docs/commands.md').join('\n')).map((code) =>
    code.split(' ', 2).join(' '),
  );
  expect(named).toEqual(
    expect.arrayContaining([
      ...COMMANDS.map(({ name }) => `orb-release ${name}`),
      ...Object.keys(TARGETS).map((target) => `nx ${target}`),
    ]),
  );
});

test('the reference gives every flag with exactly the commands that take it', () => {
  const documented = rows('docs/commands.md', 'Flags').flatMap(([flags, commands]) =>
    codeIn(flags).map((flag) => [flag, commands]),
  );
  const actual = Object.entries(FLAGS).map(([name, [spelling]]) => [
    spelling.split(' ')[0],
    COMMANDS.filter(({ flags }) => flags.includes(name))
      .map((command) => command.name)
      .join(', ') || 'all',
  ]);
  expect(Object.fromEntries(documented)).toEqual(Object.fromEntries(actual));
});

test("every generator's options are in the reference", () => {
  const schemas = globSync('packages/nx-plugin/src/generators/*/schema.json', {
    cwd: PROJECT_ROOT,
  });
  const names = schemas.flatMap((path) => Object.keys(JSON.parse(read(path)).properties));
  expect(names).toContain('orbRelease');
  for (const name of names) {
    expect(read('docs/ci.md')).toContain(`--${name.replace(/[A-Z]/g, '-$&').toLowerCase()}`);
  }
});

test('the error codes in the source and in the reference are the same', () => {
  const source = globSync('packages/*/src/**/*.ts', { cwd: PROJECT_ROOT, ignore: '**/*.test.ts' })
    .map(read)
    .join('\n');
  const thrown =
    /(?:ReleaseError|BrokenFile|Failure|super|\bfailure)\(\s*'([a-z0-9-]+)',|\bcode: '([a-z0-9-]+)'/g;
  const codes = new Set([...source.matchAll(thrown)].map(([, a, b]) => a ?? b));
  const documented = rows('docs/errors.md').flatMap(([cell]) => codeIn(cell));
  expect(documented.sort()).toEqual([...codes].sort());
});

test("the policy's examples of the next version are what the planner gives", () => {
  const examples = rows('docs/policy.md', 'The next version').map((cells) => cells.map(codeIn));
  expect(examples.length).toBeGreaterThan(5);
  for (const [versions, [manifestVersion], [flag], [next]] of examples) {
    const tags = versions.map((version) => parseTag(`app/v${version}`));
    const request = { orbRelease: 'KK', prerelease: flag?.split('=')[1] ?? null, releaseAs: null };
    const facts = { name: 'app', manifestVersion, tags, claimed: [], changes: [] };
    expect(planComponent(facts, request).version).toBe(next);
  }
});

test('every link between pages leads somewhere, and the README lists every page', () => {
  const anchors = (page) =>
    [...read(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = PAGES.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https:)([^)#]*)(?:#([^)]*))?\)/g)]
      .filter(([, file, anchor]) => {
        const target = file ? join(dirname(page), file) : page;
        return (
          !existsSync(join(PROJECT_ROOT, target)) || (anchor && !anchors(target).includes(anchor))
        );
      })
      .map(([link]) => `${page}: ${link}`),
  );
  expect(broken).toEqual([]);
  for (const page of PAGES.filter((path) => path.startsWith('docs/'))) {
    expect(read('README.md')).toContain(`(${page})`);
  }
});
