import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { NxJsonConfiguration, ProjectConfiguration, TargetConfiguration } from '@nx/devkit';
import { FOREIGN_LOCKFILE_NAMES, foreignLockfiles } from '@orb/api';
import type { DeclaredProject } from './declared-projects';
import { OWN_AND_DEPENDENCIES, inWorkspace } from './target-inputs';

type Inputs = NonNullable<TargetConfiguration['inputs']>;

const NAMED_INPUT = 'orbRelease';
const EVERYTHING = inWorkspace('**/*');
const ROOT_FILES = [
  '.yarnrc.yml',
  'pnpm-workspace.yaml',
  'tsconfig.base.json',
  'tsconfig.json',
  '**/.gitattributes',
];

function namesIn(folder: string, depth: number): string[] {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) =>
    entry.isDirectory() && depth > 0 && entry.name !== 'node_modules'
      ? namesIn(join(folder, entry.name), depth - 1)
      : entry.name,
  );
}

/** The globs outside a project that one input may select. */
function sharedGlobs(input: Inputs[number]): string[] {
  if (typeof input !== 'string') {
    if ('projects' in input && input.projects !== 'self') return [EVERYTHING];
    return sharedGlobs('fileset' in input ? input.fileset : 'json' in input ? input.json : '');
  }
  const glob = input.replace(/^\^/, '');
  if (/^\{projectRoot\}.*\.\.\//.test(glob)) return [EVERYTHING];
  if (!glob.startsWith('{workspaceRoot}')) return [];
  return [glob.replaceAll('{projectRoot}', '**').replaceAll('{projectName}', '**')];
}

/** A task of a project that this one need not depend on. */
function runsOthers({ dependsOn = [] }: TargetConfiguration): boolean {
  return dependsOn.some((task) =>
    typeof task === 'string' ? task.includes(':') : task.projects !== undefined,
  );
}

/**
 * Every glob outside a project that some build may follow. Which tasks a build runs is known only
 * once the graph is whole, and what another plugin infers cannot be seen from here at all.
 */
export function sharedBuildGlobs(
  nxJson: NxJsonConfiguration,
  projects: readonly DeclaredProject[],
): string[] {
  if ((nxJson.plugins ?? []).length > 1) return [EVERYTHING];
  const written = projects.flatMap((project) => project.written);
  const targets: TargetConfiguration[] = [
    ...Object.values(nxJson.targetDefaults ?? {}).flat(),
    ...written.flatMap(({ targets }) => Object.values(targets ?? {})),
  ];
  if (targets.some(runsOthers)) return [EVERYTHING];
  const inputs = [
    ...[nxJson, ...written].flatMap(({ namedInputs }) => Object.values(namedInputs ?? {}).flat()),
    ...targets.flatMap((target) => target.inputs ?? []),
  ];
  return [...new Set([...ROOT_FILES.map(inWorkspace), ...inputs.flatMap(sharedGlobs)])];
}

/**
 * The inputs of an Nx project's release targets. A `{workspaceRoot}` glob among them would make Nx
 * take the whole project for affected, and test it too. So only what surely counts is listed that
 * way. The rest is a named input reached through `projects`, which bears on these tasks alone.
 */
export function projectInputs(
  workspaceRoot: string,
  { name, root }: DeclaredProject,
  shared: readonly string[],
  common: readonly string[],
): Pick<ProjectConfiguration, 'namedInputs'> & { inputs: Inputs } {
  const lockfiles =
    root === '.' ? [] : foreignLockfiles(root, namesIn(join(workspaceRoot, root), 1));
  return {
    namedInputs: { [NAMED_INPUT]: ['{projectRoot}/**/*', ...shared] },
    inputs: [
      ...OWN_AND_DEPENDENCIES,
      ...[...lockfiles, ...common].map(inWorkspace),
      ...FOREIGN_LOCKFILE_NAMES.map((file) => `^${inWorkspace(`**/${file}`)}`),
      { input: NAMED_INPUT, projects: [name] },
    ],
  };
}
