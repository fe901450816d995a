import { expect, test } from 'vitest';
import { ciBranch, isTrialBuild } from './ci-ref';
import type { Workspace } from './workspace';

const PULL = 'https://github.com/acme/orb/pull/7';

test.each([
  [{}, false],
  [{ GITHUB_EVENT_NAME: 'push' }, false],
  [{ GITHUB_EVENT_NAME: 'pull_request' }, true],
  [{ GITHUB_EVENT_NAME: 'merge_group' }, true],
  [{ CI_MERGE_REQUEST_IID: '7' }, true],
  [{ CIRCLE_PULL_REQUEST: PULL, CIRCLE_BRANCH: 'topic' }, true],
  [{ CIRCLE_PULL_REQUEST: PULL, CIRCLE_BRANCH: 'pull/7' }, true],
  [{ CIRCLE_PULL_REQUEST: PULL, CIRCLE_BRANCH: 'main' }, false],
  [{ CIRCLE_PULL_REQUEST: PULL, CIRCLE_BRANCH: 'lts/5' }, false],
  [{ CIRCLE_PULL_REQUEST: PULL, CIRCLE_TAG: 'foo/v0.0.1+KK' }, false],
  [{ BUILDKITE_PULL_REQUEST: '7', BUILDKITE_BRANCH: 'topic' }, true],
  [{ BUILDKITE_PULL_REQUEST: '7', BUILDKITE_BRANCH: 'main' }, false],
  [{ BUILDKITE_PULL_REQUEST: 'false', BUILDKITE_BRANCH: 'topic' }, false],
])('whether %j builds an unmerged change: %s', (env, expected) => {
  const workspace = { env, options: { branches: ['main', 'lts/*'] } } as unknown as Workspace;
  expect(isTrialBuild(workspace)).toBe(expected);
});

test.each([
  [{}, undefined],
  [{ GITHUB_REF: 'refs/heads/lts/5', GITHUB_BASE_REF: '' }, 'lts/5'],
  [{ GITHUB_REF: 'refs/pull/7/merge', GITHUB_BASE_REF: 'lts/5' }, 'lts/5'],
  [{ GITHUB_REF: 'refs/heads/gh-readonly-queue/lts/5/pr-7-9f3c1b0e' }, 'lts/5'],
  [{ GITHUB_REF: 'refs/tags/foo/v0.0.1+KK' }, undefined],
  [{ CI_MERGE_REQUEST_TARGET_BRANCH_NAME: 'lts/5' }, 'lts/5'],
  [{ CI_COMMIT_BRANCH: 'main' }, 'main'],
  [{ BUILDKITE_TAG: 'foo/v0.0.1+KK', BUILDKITE_BRANCH: 'foo/v0.0.1+KK' }, undefined],
])('the branch of %j is %s', (env, expected) => {
  expect(ciBranch(env)).toBe(expected);
});
