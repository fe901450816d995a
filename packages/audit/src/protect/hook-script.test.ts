import { spawnSync } from 'node:child_process';
import { TAG_PATTERN, formatTag, isWellFormedTag, parseTag } from '@orb/core';
import { tagRulesets } from '@orb/publish';
import { TestRepo } from '@orb/testing/repo';
import fc from 'fast-check';
import picomatch from 'picomatch';
import { RE2JS } from 're2js';
import { expect, test } from 'vitest';
import { hookScript } from './hook-script';

const piece = fc.constantFrom(..."aKkv019.-+_@/é$'*", 'KK', '/v1.0.0', '-beta.1', 'latest', '');
const wellFormed = fc.stringMatching(new RegExp(TAG_PATTERN));
/** Random text is nearly always refused by all; one edit away from a good name is where they could differ. */
const edited = fc.tuple(wellFormed, fc.nat(), fc.nat(2), piece).map(([name, place, cut, text]) => {
  const at = place % (name.length + 1);
  return name.slice(0, at) + text + name.slice(at + cut);
});
const atTheLimits = [
  ...[15, 16].map((digits) => `a/v${'1'.repeat(digits)}.0.0`),
  ...[64, 65].map((letters) => `a/v1.0.0-${'b'.repeat(letters)}.0`),
  ...['latest', 'a/v01.0.0', 'a/v1.0.0-7.0', 'a/v1.0.0-beta', 'a/v1.0.0+K', 'a/b/v1.0.0'],
];

/** Whether the lenient parser reads it, and the strict writer gives the same name back. */
function roundTrips(name: string): boolean {
  const tag = parseTag(name);
  try {
    return tag !== undefined && formatTag(tag.component, tag.version, tag.orbRelease) === name;
  } catch {
    return false;
  }
}

test("the ruleset's RE2 pattern, the hook and the parser accept the same names", () => {
  const sample = fc.sample(fc.oneof(wellFormed, edited, edited, edited), { seed: 6, numRuns: 400 });
  const names = [...new Set([...sample, ...atTheLimits])];
  const accepted = names.filter(roundTrips);
  expect(Math.min(accepted.length, names.length - accepted.length)).toBeGreaterThan(100);
  expect(names.filter(isWellFormedTag)).toEqual(accepted);

  const re2 = RE2JS.compile(tagRulesets(TAG_PATTERN)[1].rules[0].parameters.pattern);
  expect(names.filter((name) => re2.matcher(name).find())).toEqual(accepted);

  const repo = TestRepo.init({ file: '' });
  const [none, head] = ['0'.repeat(40), repo.git('rev-parse', 'HEAD')];
  const { stderr } = spawnSync('sh', ['-c', hookScript('pre-receive', true)], {
    cwd: repo.root,
    input: names.map((name) => `${none} ${head} refs/tags/${name}\n`).join(''),
    encoding: 'utf8',
  });
  expect(names.filter((name) => !stderr.includes(`refused refs/tags/${name}:`))).toEqual(accepted);
});

test('the rulesets and the hook take the same tags for releases, and every one that we write', () => {
  const odd = ['a/v1.2.3-b17efbf', 'a/v01.0.0+kk', 'tools/a/v1.0.0'];
  const releases = [...new Set(fc.sample(wellFormed, { seed: 6, numRuns: 100 })), ...odd];
  const others = ['v1.2.3', 'latest', 'a/latest', 'a/v1', 'a/v1.2', 'a/vendor.1.2', 'a/v1.0.0/x'];
  const names = [...releases, ...others];
  for (const { conditions } of tagRulesets(TAG_PATTERN)) {
    const covers = picomatch(conditions.ref_name.include, { dot: true });
    expect(names.filter((name) => covers(`refs/tags/${name}`))).toEqual(releases);
  }

  const { stderr } = spawnSync('sh', ['-c', hookScript('pre-receive', false)], {
    cwd: TestRepo.init({ file: '' }).root,
    input: names.map((name) => `${'1'.repeat(40)} ${'0'.repeat(40)} refs/tags/${name}\n`).join(''),
    encoding: 'utf8',
  });
  expect(names.filter((name) => stderr.includes(`refused refs/tags/${name}:`))).toEqual(releases);
});
