import { type Trigger, type WorkflowRun, quickNpx, runWorkflow } from '../actions-runner';
import { generate } from './generators';
import { type GitHubStandIn, gitHubForTest } from './github';
import { Monorepo, type PluginOptions } from './monorepo';
import type { Env } from './run';

export const GITHUB = { destinations: [{ type: 'github' }] };
export const NEVER = { release: false };
export const MAIN: Trigger = { event: 'push', ref: 'refs/heads/main' };

const FILES = {
  main: 'orb-release.yml',
  pullRequest: 'orb-release-pull-request.yml',
  prerelease: 'orb-release-prerelease.yml',
  tag: 'orb-release-tag.yml',
  audit: 'orb-release-audit.yml',
};

/** A monorepo whose remote has Actions and Releases. */
export interface Hosted {
  readonly repo: Monorepo;
  readonly github: GitHubStandIn;
  start(workflow: keyof typeof FILES, trigger: Trigger, matrixLimit?: number): Promise<WorkflowRun>;
}

export async function hosted(repo: Monorepo, env: Env = {}): Promise<Hosted> {
  const github = await gitHubForTest({ gitDirectory: repo.remote.root, appToken: true });
  const host = { remote: repo.remote, github, env: { ...quickNpx(), ...env } };
  return {
    repo,
    github,
    start: (workflow, trigger, matrixLimit = Infinity) =>
      runWorkflow({ ...host, matrixLimit }, FILES[workflow], trigger),
  };
}

/** The sample monorepo, with the generated workflows on its main branch. */
export async function setUp(options: PluginOptions, env?: Env): Promise<Hosted> {
  const repo = Monorepo.create({ ...GITHUB, ...options });
  await generate(repo.root, 'ci');
  repo.land('ci: release', {});
  return hosted(repo, env);
}

export function onlySolo(options: object): PluginOptions {
  return { components: { foo: NEVER, 'foo-bar': NEVER, solo: options } };
}
