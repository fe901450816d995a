import { type NxComponent, ReleaseError } from '@orb/core';
import { resolveNx } from './workspace-nx';

export interface NxBuildCommand {
  /** Completes "The build of X, …". */
  readonly description: string;
  readonly argv: readonly string[];
}

export function nxBuildCommand(
  { name, task, options }: Pick<NxComponent, 'name' | 'task' | 'options'>,
  workspaceRoot: string,
): NxBuildCommand {
  if (!task) {
    throw new ReleaseError(
      'no-build-target',
      `${name} has no "${options.buildTarget ?? 'build'}" target.`,
      'Add one to the project, name another in "buildTarget", or give the component a "build" command and "artifacts" globs.',
    );
  }
  const words = [
    'run',
    [name, task.target].map((part) => (part.includes(':') ? `"${part}"` : part)).join(':'),
    ...(task.configuration === undefined ? [] : [`--configuration=${task.configuration}`]),
  ];
  const nx = resolveNx(workspaceRoot, 'bin/nx.js');
  return {
    description: `\`nx ${words.join(' ')}\``,
    // Nx's hash does not cover the version, so a cached result could carry an earlier one.
    argv: [process.execPath, nx, ...words, '--skip-nx-cache', '--output-style=stream'],
  };
}
