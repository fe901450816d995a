import type { NxJsonConfiguration, ProjectGraph, ProjectGraphProjectNode } from '@nx/devkit';
import { type FileTree, changedPaths, joinPath } from '@orb/core';
import { LockfileReader } from './lockfiles/read-lockfile';
import { type Selection, namedInputsOf, select } from './project-inputs';
import { type InputList, USUAL } from './task-inputs';

export function folderOf(node: ProjectGraphProjectNode): string {
  return node.data.root.replace(/^\.(\/|$)|\/$/g, '');
}

/** An Nx workspace as its graph describes it, with the work that its components share. */
export class WorkspaceModel {
  readonly lockfiles = new LockfileReader();
  private readonly owners: ReadonlyMap<string, string>;
  private readonly selections = new Map<string, Selection>();
  private readonly diffs = new WeakMap<FileTree, WeakMap<FileTree, Promise<string[]>>>();

  constructor(
    /** The workspace's folder, relative to the repository's root. */
    readonly root: string,
    readonly graph: ProjectGraph,
    readonly nxJson: NxJsonConfiguration,
    /** The projects that patterns in Nx's syntax select. */
    readonly matching: (patterns: readonly string[]) => ProjectGraphProjectNode[],
  ) {
    this.owners = new Map(Object.values(graph.nodes).map((node) => [folderOf(node), node.name]));
  }

  /** A path of the workspace as a path of the repository. */
  pathOf(local: string): string {
    return local === '' ? this.root : joinPath(this.root, local);
  }

  /** A path of the repository as a path of the workspace, if it lies there. */
  localOf(path: string): string | undefined {
    if (this.root === '') return path;
    return path.startsWith(`${this.root}/`) ? path.slice(this.root.length + 1) : undefined;
  }

  /** The innermost project that holds a path of the workspace. */
  ownerOf(local: string): string | undefined {
    for (let folder = local; ; folder = folder.slice(0, Math.max(0, folder.lastIndexOf('/')))) {
      const owner = this.owners.get(folder);
      if (owner !== undefined || folder === '') return owner;
    }
  }

  directDependencies({ name }: ProjectGraphProjectNode): ProjectGraphProjectNode[] {
    return (this.graph.dependencies[name] ?? []).flatMap(
      ({ target }) => this.graph.nodes[target] ?? [],
    );
  }

  /** The npm packages that the graph gives a project. */
  importedPackages({ name }: ProjectGraphProjectNode): string[] {
    return (this.graph.dependencies[name] ?? []).flatMap(
      ({ target }) => /^npm:(@?[^@]+)/.exec(target)?.[1] ?? [],
    );
  }

  /** The same object for the same question. */
  selection(node: ProjectGraphProjectNode, list: InputList): Selection {
    const named = namedInputsOf(node, this.nxJson);
    const definitions = list === USUAL ? ['production' in named ? 'production' : 'default'] : list;
    const key = JSON.stringify([node.name, definitions]);
    const selection = this.selections.get(key) ?? select(node, named, definitions);
    this.selections.set(key, selection);
    return selection;
  }

  changed(base: FileTree, head: FileTree): Promise<string[]> {
    const byBase = this.diffs.get(head) ?? new WeakMap<FileTree, Promise<string[]>>();
    const paths = byBase.get(base) ?? changedPaths(base, head, this.root);
    this.diffs.set(head, byBase.set(base, paths));
    return paths;
  }
}
