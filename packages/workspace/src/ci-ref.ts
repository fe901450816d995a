import { TAG_REFS } from '@orb/core';

/** The full name of the ref that started this CI job, where the CI says. */
export function ciRef(env: NodeJS.ProcessEnv): string | undefined {
  const tag = env.CI_COMMIT_TAG || env.CIRCLE_TAG || env.BUILDKITE_TAG;
  return env.GITHUB_REF || (tag ? TAG_REFS + tag : undefined);
}

export function isPullRequest(env: NodeJS.ProcessEnv): boolean {
  return (
    env.GITHUB_EVENT_NAME?.startsWith('pull_request') === true ||
    Boolean(env.CI_MERGE_REQUEST_IID || env.CIRCLE_PULL_REQUEST) ||
    /^\d+$/.test(env.BUILDKITE_PULL_REQUEST ?? '')
  );
}
