import type { ProjectGraphProjectNode, TargetConfiguration } from '@nx/devkit';
import type { Definition } from './project-inputs';

/** Stands for `production` in a project that has that named input, and for `default` in another. */
export const USUAL = Symbol('usual inputs');

export type InputList = readonly Definition[] | typeof USUAL;

/** Lists of inputs, by the projects that they are read in. */
export interface TaskInputs {
  readonly own: InputList;
  /** For every project that it depends on, however indirectly. */
  readonly dependencies: readonly InputList[];
  /** For the projects that `patterns` match, or for what those depend on. */
  readonly others: readonly { patterns: string[]; dependencies: boolean; list: InputList }[];
}

export const USUAL_INPUTS: TaskInputs = { own: USUAL, dependencies: [USUAL], others: [] };

function split(inputs: readonly Definition[]): TaskInputs {
  const own: Definition[] = [];
  const names: string[] = [];
  const filesets: string[] = [];
  const others: TaskInputs['others'][number][] = [];
  for (const input of inputs) {
    if (typeof input === 'string') {
      if (!input.startsWith('^')) own.push(input);
      else (input.includes('{') ? filesets : names).push(input.slice(1));
      continue;
    }
    const projects = 'projects' in input && input.projects !== 'self' && input.projects;
    const dependencies = 'dependencies' in input && input.dependencies === true;
    if ('fileset' in input && dependencies) filesets.push(input.fileset);
    else if (!('input' in input) || !(projects || dependencies)) own.push(input);
    else if (!projects || projects === 'dependencies') names.push(input.input);
    else others.push({ patterns: [projects].flat(), dependencies, list: [input.input] });
  }
  const lists = [...names.map((name) => [name]), filesets];
  return { own, dependencies: lists.filter((list) => list.length > 0), others };
}

/** What Nx hashes for a target; `undefined` for one that does no work itself. */
export function taskInputs({
  inputs,
  cache,
  executor,
}: TargetConfiguration): TaskInputs | undefined {
  if (inputs) return split(inputs);
  if (executor === 'nx:noop') return undefined;
  // A target that is not cached runs every time, so there is no hash to follow.
  return cache ? split(['default', '^default']) : USUAL_INPUTS;
}

/** The package that a target's executor comes from, unless that is Nx itself or the workspace. */
export function executorPackage(node: ProjectGraphProjectNode, target: string): string[] {
  const [name] = node.data.targets?.[target]?.executor?.split(':') ?? [];
  return name && name !== 'nx' && !name.startsWith('.') ? [name] : [];
}
