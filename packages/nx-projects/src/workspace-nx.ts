import { createRequire } from 'node:module';
import { join } from 'node:path';
import { type Environment, ReleaseError, hasCode } from '@orb/core';

/** What Nx sets for one task or batch. A nested Nx would take them as its own. */
const TASK_VARIABLES =
  /^(NX_(TASK_|BATCH_|FORKED_|PSEUDO_|READY_|TERMINAL_|STREAM_OUTPUT|PREFIX_OUTPUT|CLI_SET|DRY_RUN|WORKSPACE_ROOT|ORB_RELEASE_)|LERNA_PACKAGE_NAME)/;

/** The path of a module, such as `bin/nx.js`, in the workspace's own installation of Nx. */
export function resolveNx(workspaceRoot: string, module: string): string {
  // A workspace without a package.json keeps its Nx in .nx/installation.
  for (const folder of [workspaceRoot, join(workspaceRoot, '.nx', 'installation')]) {
    try {
      return createRequire(join(folder, 'package.json')).resolve(`nx/${module}`);
    } catch (error) {
      if (!hasCode(error, 'MODULE_NOT_FOUND')) throw error;
    }
  }
  throw new ReleaseError(
    'nx-missing',
    `The "nxProjects" option needs Nx, which is not installed in ${workspaceRoot}.`,
    "Install the workspace's packages first, with `npm ci` or the like.",
  );
}

/** The workspace's own Nx decides what its patterns, targets and nx.json mean. These have no public name. */
interface NxModules {
  'src/utils/find-matching-projects': typeof import('nx/src/utils/find-matching-projects');
  'src/tasks-runner/create-task-graph': typeof import('nx/src/tasks-runner/create-task-graph');
  // The public readNxJson takes no folder, and the command may run anywhere.
  'src/config/nx-json': typeof import('nx/src/config/nx-json');
}

export function loadNx<K extends keyof NxModules>(workspaceRoot: string, module: K): NxModules[K] {
  const path = resolveNx(workspaceRoot, module);
  return createRequire(path)(path) as NxModules[K];
}

/** The path of Nx's public API: @nx/devkit, or in a workspace without it the module that it passes on. */
export function resolveDevkit(workspaceRoot: string): string {
  const own = resolveNx(workspaceRoot, 'src/devkit-exports');
  try {
    const devkit = createRequire(join(workspaceRoot, 'package.json')).resolve('@nx/devkit');
    // One that another package brought along may belong to another Nx.
    return createRequire(devkit).resolve('nx/src/devkit-exports') === own ? devkit : own;
  } catch {
    return own;
  }
}

/** The environment for an Nx that we start, perhaps from inside one of its own tasks. */
export function nestedNxEnvironment(workspaceRoot: string, env: Environment): Environment {
  return {
    ...Object.fromEntries(Object.entries(env).filter(([name]) => !TASK_VARIABLES.test(name))),
    NX_WORKSPACE_ROOT_PATH: workspaceRoot,
    NX_TUI: 'false',
  };
}
