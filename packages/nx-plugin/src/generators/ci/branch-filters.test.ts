import { RE2JS } from 're2js';
import { expect, test } from 'vitest';
import { branchPattern } from './branch-filters';

test("the release branches become a pattern that GitLab's RE2 reads", () => {
  const globs = ['main', '{lts,fix}/*', 'c++', 'v?.x', 'team/**/stable', 'r[0-9]'];
  const pattern = RE2JS.compile(branchPattern(globs).slice(1, -1));
  const released = [
    'main',
    'lts/5',
    'fix/a',
    'c++',
    'v1.x',
    'team/stable',
    'team/a/b/stable',
    'r7',
  ];
  const others = ['main2', 'my-main', 'lts/5/topic', 'cc', 'v1-x', 'rx'];
  expect([...released, ...others].filter((name) => pattern.matcher(name).find())).toEqual(released);
});
