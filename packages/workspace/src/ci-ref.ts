import { type Environment, TAG_REFS } from '@orb/core';
import { isReleaseBranch } from './tags/release-branches';
import type { Workspace } from './workspace';

/** A merge queue's branch is named after the one that it merges into. */
const GITHUB_BRANCH = /^refs\/heads\/(?:gh-readonly-queue\/(.+)\/pr-\d+-[0-9a-f]+|(.+))$/;

/** The full name of the ref that started this CI job, where the CI says. */
export function ciRef(env: Environment): string | undefined {
  const tag = env.CI_COMMIT_TAG || env.CIRCLE_TAG || env.BUILDKITE_TAG;
  return env.GITHUB_REF || (tag ? TAG_REFS + tag : undefined);
}

/** The branch that this CI job runs on, or that its pull request would merge into. */
export function ciBranch(env: Environment): string | undefined {
  const [, queuedFor, pushed] = GITHUB_BRANCH.exec(env.GITHUB_REF ?? '') ?? [];
  return [
    env.GITHUB_BASE_REF,
    queuedFor ?? pushed,
    env.CI_MERGE_REQUEST_TARGET_BRANCH_NAME,
    env.CI_COMMIT_BRANCH,
    env.CIRCLE_BRANCH,
    env.BUILDKITE_PULL_REQUEST_BASE_BRANCH,
    env.BUILDKITE_TAG ? undefined : env.BUILDKITE_BRANCH,
  ].find(Boolean);
}

/** Whether this CI job builds a change that is not merged yet, which nobody will release. */
export function isTrialBuild(workspace: Pick<Workspace, 'env' | 'options'>): boolean {
  const { env } = workspace;
  if (/^(pull_request|merge_group)/.test(env.GITHUB_EVENT_NAME ?? '')) return true;
  if (env.CI_MERGE_REQUEST_IID) return true;
  // These two name a pull request whenever one is open from the branch, and that may be main.
  const named = env.CIRCLE_PULL_REQUEST || /^\d+$/.test(env.BUILDKITE_PULL_REQUEST ?? '');
  const branch = env.CIRCLE_BRANCH ?? env.BUILDKITE_BRANCH ?? '';
  return Boolean(named) && !ciRef(env)?.startsWith(TAG_REFS) && !isReleaseBranch(workspace, branch);
}
