import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type { ProjectGraph, ProjectGraphProjectNode } from '@nx/devkit';
import {
  type InputGlobs,
  type NxComponent,
  ReleaseError,
  decodeText,
  didYouMean,
  messageOf,
  withGlobs,
} from '@orb/core';
import { parse } from 'jsonc-parser';
import valid from 'semver/functions/valid';
import { fieldsAt } from './json-data';
import { nxRules } from './nx-rules';
import { computeProjectGraph } from './project-graph';
import { WorkspaceModel, folderOf } from './workspace-model';
import { resolveNx } from './workspace-nx';

export interface NxComponentQuery {
  /** Absolute. */
  readonly workspaceRoot: string;
  /** The same folder, relative to the repository's root. */
  readonly root: string;
  readonly patterns: readonly string[];
  globsFor(name: string): InputGlobs;
  /** Nx hands it to executors. Without one, it is computed. */
  readonly graph?: ProjectGraph | undefined;
}

/** The workspace's own Nx decides what its patterns, outputs and nx.json mean. */
interface NxModules {
  'src/utils/find-matching-projects': typeof import('nx/src/utils/find-matching-projects');
  'src/config/nx-json': typeof import('nx/src/config/nx-json');
  'src/tasks-runner/utils': typeof import('nx/src/tasks-runner/utils');
}

function loadNx<K extends keyof NxModules>(workspaceRoot: string, module: K): NxModules[K] {
  const path = resolveNx(workspaceRoot, module);
  return createRequire(path)(path) as NxModules[K];
}

function selectProjects(query: NxComponentQuery, graph: ProjectGraph): ProjectGraphProjectNode[] {
  const { findMatchingProjects } = loadNx(query.workspaceRoot, 'src/utils/find-matching-projects');
  const names = findMatchingProjects([...query.patterns], graph.nodes);
  if (names.length > 0) return names.sort().flatMap((name) => graph.nodes[name] ?? []);
  throw new ReleaseError(
    'no-nx-project',
    `The "nxProjects" option, ${JSON.stringify(query.patterns)}, matches no Nx project.`,
    `${didYouMean(query.patterns[0] ?? '', Object.keys(graph.nodes))}\`nx show projects\` lists them.`,
  );
}

function outputsOf(workspaceRoot: string, node: ProjectGraphProjectNode): string[] | undefined {
  const build = node.data.targets?.build;
  if (!build) return undefined;
  const { getOutputsForTargetAndConfiguration } = loadNx(workspaceRoot, 'src/tasks-runner/utils');
  const task = { project: node.name, target: 'build', configuration: build.defaultConfiguration };
  try {
    return getOutputsForTargetAndConfiguration(task, {}, node);
  } catch (error) {
    throw new ReleaseError(
      'nx-graph-failed',
      `Nx refuses the outputs of ${node.name}:build: ${messageOf(error)}`,
      'Correct the "outputs" of that target.',
    );
  }
}

async function versionIn(folder: string): Promise<string | undefined> {
  const text = await readFile(join(folder, 'package.json')).then(decodeText, () => '');
  const { version } = fieldsAt(parse(text));
  return (typeof version === 'string' && valid(version)) || undefined;
}

/** The projects that the `nxProjects` patterns select, as components, sorted by name. */
export async function loadNxComponents(
  query: NxComponentQuery,
): Promise<Omit<NxComponent, 'options'>[]> {
  const { workspaceRoot } = query;
  if (query.patterns.length === 0) return [];
  const graph = query.graph ?? (await computeProjectGraph(workspaceRoot));
  const nxJson = loadNx(workspaceRoot, 'src/config/nx-json').readNxJson(workspaceRoot);
  const workspace = new WorkspaceModel(query.root, graph, nxJson);
  return Promise.all(
    selectProjects(query, graph).map(async (node) => ({
      kind: 'nx' as const,
      name: node.name,
      directory: workspace.pathOf(folderOf(node)),
      manifestVersion: await versionIn(join(workspaceRoot, node.data.root)),
      outputs: outputsOf(workspaceRoot, node),
      rules: withGlobs(node.name, nxRules(workspace, node), query.globsFor(node.name)),
    })),
  );
}
