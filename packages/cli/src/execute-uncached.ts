import { readFileSync } from 'node:fs';
import { resolve, sep } from 'node:path';
import type { ProjectGraph } from '@nx/devkit';
import { type Environment, ReleaseError } from '@orb/core';

/** Nx keeps only what succeeded, so a task that always refuses is never replayed. */
export function cachedTask(task: string): ReleaseError {
  return new ReleaseError(
    'invalid-options',
    `Caching is turned on for ${task}, and Nx would replay an old release's output as a new one. Nothing was done.`,
    'Set "cache": false for that target, in its project or under "targetDefaults" in nx.json.',
  );
}

/** The graph that Nx wrote before it started its tasks. */
function lastGraph(root: string, env: Environment): Partial<ProjectGraph> {
  const folder = resolve(root, env.NX_WORKSPACE_DATA_DIRECTORY ?? '.nx/workspace-data');
  try {
    return JSON.parse(readFileSync(resolve(folder, 'project-graph.json'), 'utf8')) as ProjectGraph;
  } catch {
    return {};
  }
}

/** Refuses a release that a cached task of this workspace starts, as with `"command": "orb-release release"`. */
export function refuseInCachedTask(cwd: string, env: Environment): void {
  const {
    NX_WORKSPACE_ROOT: root,
    NX_TASK_TARGET_PROJECT: project,
    NX_TASK_TARGET_TARGET: target,
  } = env;
  if (!root || !project || !target || !(cwd + sep).startsWith(root + sep)) return;
  if (lastGraph(root, env).nodes?.[project]?.data.targets?.[target]?.cache)
    throw cachedTask(`${project}:${target}`);
}
