import type { NxJsonConfiguration, ProjectGraph, ProjectGraphProjectNode } from '@nx/devkit';
import { type FileTree, changedPaths, joinPath } from '@orb/core';
import { LockfileReader } from './lockfiles/read-lockfile';
import { type ProjectInputs, projectInputs } from './project-inputs';

export interface Project {
  readonly name: string;
  /** Relative to the workspace's root; `''` for the root itself. */
  readonly folder: string;
  /** Relative to the repository's root. */
  readonly directory: string;
  readonly inputs: ProjectInputs;
  /** The npm packages that the graph or its named inputs give it. */
  readonly packages: readonly string[];
  readonly buildExecutor: string | undefined;
}

/** A project that a component is built from. */
export interface Source extends Project {
  readonly chain: readonly string[];
}

export function folderOf(node: ProjectGraphProjectNode): string {
  return node.data.root.replace(/^\.(\/|$)|\/$/g, '');
}

/** An Nx workspace as its graph describes it, with the work that its components share. */
export class WorkspaceModel {
  readonly lockfiles = new LockfileReader();
  private readonly owners: ReadonlyMap<string, string>;
  private readonly projects = new Map<string, Project>();
  private readonly diffs = new WeakMap<FileTree, WeakMap<FileTree, Promise<string[]>>>();

  constructor(
    /** The workspace's folder, relative to the repository's root. */
    readonly root: string,
    private readonly graph: ProjectGraph,
    readonly nxJson: NxJsonConfiguration,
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

  /** A project and all that it depends on, each by its shortest chain. */
  sourcesOf(node: ProjectGraphProjectNode): Source[] {
    const sources = new Map([[node.name, { ...this.project(node), chain: [node.name] }]]);
    for (const { name, chain } of sources.values()) {
      for (const { target } of this.graph.dependencies[name] ?? []) {
        const next = this.graph.nodes[target];
        if (!next || sources.has(target)) continue;
        sources.set(target, { ...this.project(next), chain: [...chain, target] });
      }
    }
    return [...sources.values()];
  }

  changed(base: FileTree, head: FileTree): Promise<string[]> {
    const byBase = this.diffs.get(head) ?? new WeakMap<FileTree, Promise<string[]>>();
    const paths = byBase.get(base) ?? changedPaths(base, head, this.root);
    this.diffs.set(head, byBase.set(base, paths));
    return paths;
  }

  private project(node: ProjectGraphProjectNode): Project {
    const known = this.projects.get(node.name);
    if (known) return known;
    const inputs = projectInputs(node, this.nxJson);
    const imported = (this.graph.dependencies[node.name] ?? [])
      .map(({ target }) => /^npm:(@?[^@]+)/.exec(target)?.[1])
      .filter((name) => name !== undefined);
    const project = {
      name: node.name,
      folder: folderOf(node),
      directory: this.pathOf(folderOf(node)),
      inputs,
      packages: [...new Set([...imported, ...inputs.packages])],
      buildExecutor: node.data.targets?.build?.executor,
    };
    this.projects.set(node.name, project);
    return project;
  }
}
