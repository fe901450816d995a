import type { ProjectGraphProjectNode as Node, Task } from '@nx/devkit';
import { type Selection, namedInputsOf } from './project-inputs';
import {
  type InputList,
  type TaskInputs,
  USUAL,
  USUAL_INPUTS,
  executorPackage,
  taskInputs,
} from './task-inputs';
import { type WorkspaceModel, folderOf } from './workspace-model';

/** A project that a component is built from. */
export interface Source {
  readonly name: string;
  readonly chain: readonly string[];
  /** Relative to the workspace's root; `''` for the root itself. */
  readonly folder: string;
  /** Relative to the repository's root. */
  readonly directory: string;
  /** A file counts if any of these selects it. */
  readonly selections: readonly Selection[];
  /** The npm packages that the graph, its inputs or its executors give it. */
  readonly packages: readonly string[];
  /** The names and executors of its targets that the build runs. */
  readonly targets: readonly string[];
}

export interface Build {
  readonly tasks: readonly Task['target'][];
  /** The component has a `build` command, whose inputs Nx does not know. */
  readonly byCommand: boolean;
}

/** What the inputs of a build's tasks select, project by project. */
class Selected {
  readonly byProject = new Map<Node, Set<Selection>>();
  private readonly passedOn = new Set<string>();

  constructor(private readonly workspace: WorkspaceModel) {}

  add(node: Node, list: InputList): void {
    const selections = this.byProject.get(node) ?? new Set();
    this.byProject.set(node, selections.add(this.workspace.selection(node, list)));
  }

  addTask(node: Node, { own, dependencies, others }: TaskInputs): void {
    this.add(node, own);
    for (const list of dependencies) this.addBelow(node, list);
    for (const { patterns, dependencies, list } of others) {
      for (const other of this.workspace.matching(patterns)) {
        if (dependencies) this.addBelow(other, list);
        else this.add(other, list);
      }
    }
  }

  private addBelow(node: Node, list: InputList): void {
    const key = JSON.stringify([node.name, list]);
    if (this.passedOn.has(key)) return;
    this.passedOn.add(key);
    for (const next of this.workspace.directDependencies(node)) {
      if (this.defines(next, list)) this.add(next, list);
      this.addBelow(next, list);
    }
  }

  /** `^name` may be a named input of some projects only. */
  private defines(node: Node, list: InputList): boolean {
    const [first] = list === USUAL ? [] : list;
    if (typeof first !== 'string' || first.includes('{')) return true;
    return first in namedInputsOf(node, this.workspace.nxJson);
  }
}

/** A project and all that it depends on, each by its shortest chain. */
function chainsFrom(workspace: WorkspaceModel, top: Node): Map<Node, string[]> {
  const chains = new Map([[top, [top.name]]]);
  for (const [node, chain] of chains) {
    for (const next of workspace.directDependencies(node)) {
      if (!chains.has(next)) chains.set(next, [...chain, next.name]);
    }
  }
  return chains;
}

/**
 * The component first. A dependency in the graph counts even where no task's inputs reach it: a
 * release is built without the cache, and so from that dependency as it stands.
 */
export function sourcesOf(
  workspace: WorkspaceModel,
  top: Node,
  { tasks, byCommand }: Build,
): Source[] {
  const selected = new Selected(workspace);
  for (const { project, target } of tasks) {
    const node = workspace.graph.nodes[project];
    const inputs = taskInputs(node?.data.targets?.[target] ?? {});
    if (node && inputs) selected.addTask(node, inputs);
  }
  if (byCommand) selected.addTask(top, USUAL_INPUTS);
  const chains = chainsFrom(workspace, top);
  for (const node of chains.keys()) if (!selected.byProject.has(node)) selected.add(node, USUAL);

  return [...new Set([...chains.keys(), ...selected.byProject.keys()])].map((node) => {
    const selections = [...(selected.byProject.get(node) ?? [])];
    const targets = tasks
      .filter(({ project }) => project === node.name)
      .map(({ target }) => target);
    return {
      name: node.name,
      chain: chains.get(node) ?? [top.name, node.name],
      folder: folderOf(node),
      directory: workspace.pathOf(folderOf(node)),
      selections,
      packages: [
        ...workspace.importedPackages(node),
        ...selections.flatMap(({ packages }) => packages),
        ...targets.flatMap((target) => executorPackage(node, target)),
      ],
      targets: targets.flatMap((target) => [
        target,
        node.data.targets?.[target]?.executor ?? target,
      ]),
    };
  });
}
