import { expect, onTestFinished } from 'vitest';
import { type GitHubStandIn, type StandInOptions, startGitHubStandIn } from '../github-stand-in';

export * from '../github-stand-in';

/** A stand-in that lasts until the running test ends, and fails that test on any violation. */
export async function gitHubForTest(options?: StandInOptions): Promise<GitHubStandIn> {
  const github = await startGitHubStandIn(options);
  onTestFinished(async () => {
    await github.close();
    expect(github.violations).toEqual([]);
  });
  return github;
}
