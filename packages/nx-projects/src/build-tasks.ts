import type { ProjectGraph, ProjectGraphProjectNode, Task, TaskGraph } from '@nx/devkit';
import { ReleaseError, messageOf } from '@orb/core';
import { loadNx } from './workspace-nx';

export interface BuildTasks {
  /** All that Nx runs for the target, in this project and in others. */
  readonly tasks: readonly Task['target'][];
  /** Relative to the workspace's root. */
  readonly outputs: readonly string[];
}

/** Before Nx 24 an edge was the id itself. */
function idOf(edge: string | { readonly id: string }): string {
  return typeof edge === 'string' ? edge : edge.id;
}

function holds(folder: string, path: string): boolean {
  return path.startsWith(`${folder.replace(/\/(\*\*(\/\*)?)?$/, '')}/`);
}

/**
 * A target without outputs, such as the `prune` of @nx/node, only gathers others. It ships what
 * those write, and the folders of earlier tasks that they write into: not what a code generator
 * left elsewhere on the way.
 */
function shippedOutputs({ tasks, dependencies }: TaskGraph, task: Task): string[] {
  if (task.outputs.length > 0) return task.outputs;
  const own = (ids: readonly string[]): Task[] =>
    ids
      .flatMap((id) => tasks[id] ?? [])
      .filter(({ projectRoot }) => projectRoot === task.projectRoot);
  const gathered = new Set([task]);
  for (const { id, outputs } of gathered) {
    if (outputs.length === 0)
      for (const next of own((dependencies[id] ?? []).map(idOf))) gathered.add(next);
  }
  const written = [...gathered].flatMap(({ outputs }) => outputs);
  const around = own(Object.keys(tasks))
    .filter(({ outputs }) => outputs.some((folder) => written.some((path) => holds(folder, path))))
    .flatMap(({ outputs }) => outputs);
  const all = [...new Set([...around, ...written])];
  return all.filter((path) => !all.some((folder) => folder !== path && holds(folder, path)));
}

/** What `nx run` would do for one target; `undefined` where the project lacks it. */
export function buildTasks(
  workspaceRoot: string,
  graph: ProjectGraph,
  { name, data }: ProjectGraphProjectNode,
  { target, configuration }: Omit<Task['target'], 'project'>,
): BuildTasks | undefined {
  if (!data.targets?.[target]) return undefined;
  const { createTaskGraph } = loadNx(workspaceRoot, 'src/tasks-runner/create-task-graph');
  try {
    const taskGraph = createTaskGraph(graph, {}, [name], [target], configuration, {});
    const tasks = Object.values(taskGraph.tasks);
    const top = tasks.filter(
      (task) => task.target.project === name && task.target.target === target,
    );
    return {
      tasks: tasks.map((task) => task.target),
      outputs: top.flatMap((task) => shippedOutputs(taskGraph, task)),
    };
  } catch (error) {
    throw new ReleaseError(
      'nx-graph-failed',
      `Nx refuses the target ${name}:${target}: ${messageOf(error)}`,
      'Correct its "outputs" or "dependsOn".',
    );
  }
}
