import { createRequire } from 'node:module';
import { join } from 'node:path';
import { type Environment, ReleaseError, hasCode } from '@orb/core';

/** What Nx sets for one task or batch. A nested Nx would take them as its own. */
const TASK_VARIABLES =
  /^(NX_(TASK_|BATCH_|FORKED_|PSEUDO_|READY_|TERMINAL_|STREAM_OUTPUT|PREFIX_OUTPUT|CLI_SET|DRY_RUN|WORKSPACE_ROOT)|LERNA_PACKAGE_NAME)/;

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

/** The environment for an Nx that we start, perhaps from inside one of its own tasks. */
export function nestedNxEnvironment(workspaceRoot: string, env: Environment): Environment {
  return {
    ...Object.fromEntries(Object.entries(env).filter(([name]) => !TASK_VARIABLES.test(name))),
    NX_WORKSPACE_ROOT_PATH: workspaceRoot,
    NX_TUI: 'false',
  };
}
