import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { ProjectGraph, ProjectGraphProjectNode } from '@nx/devkit';
import {
  type ComponentOptions,
  type InputGlobs,
  type NxComponent,
  ReleaseError,
  decodeText,
  didYouMean,
  withGlobs,
} from '@orb/core';
import { parse } from 'jsonc-parser';
import valid from 'semver/functions/valid';
import { buildTasks } from './build-tasks';
import { fieldsAt } from './json-data';
import { nxRules } from './nx-rules';
import { computeProjectGraph } from './project-graph';
import { sourcesOf } from './sources';
import { WorkspaceModel, folderOf } from './workspace-model';
import { loadNx } from './workspace-nx';

export interface NxComponentQuery {
  /** Absolute. */
  readonly workspaceRoot: string;
  /** The same folder, relative to the repository's root. */
  readonly root: string;
  readonly patterns: readonly string[];
  globsFor(name: string): InputGlobs;
  optionsFor?(name: string): Pick<ComponentOptions, 'build' | 'buildTarget'>;
  /** As in `nx build -c NAME`. */
  readonly configuration?: string | undefined;
  /** Nx hands it to executors. Without one, it is computed. */
  readonly graph?: ProjectGraph | undefined;
}

function selectProjects(
  { graph, matching }: WorkspaceModel,
  patterns: readonly string[],
): ProjectGraphProjectNode[] {
  const nodes = matching(patterns);
  if (nodes.length > 0) return nodes;
  throw new ReleaseError(
    'no-nx-project',
    `The "nxProjects" option, ${JSON.stringify(patterns)}, matches no Nx project.`,
    `${didYouMean(patterns[0] ?? '', Object.keys(graph.nodes))}\`nx show projects\` lists them.`,
  );
}

/** Nx builds without a configuration that a target lacks, so a typo would release the wrong build. */
function requireConfiguration(graph: ProjectGraph, configuration: string | undefined): void {
  const known = Object.values(graph.nodes)
    .flatMap(({ data }) => Object.values(data.targets ?? {}))
    .flatMap(({ configurations = {} }) => Object.keys(configurations));
  if (configuration === undefined || known.includes(configuration)) return;
  throw new ReleaseError(
    'unknown-configuration',
    `No target in this workspace has the configuration "${configuration}".`,
    `${didYouMean(configuration, known)}Add it to the "configurations" of the build target, or leave it out.`,
  );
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
  const { workspaceRoot, configuration } = query;
  if (query.patterns.length === 0) return [];
  const graph = query.graph ?? (await computeProjectGraph(workspaceRoot));
  requireConfiguration(graph, configuration);
  const { findMatchingProjects } = loadNx(workspaceRoot, 'src/utils/find-matching-projects');
  const workspace = new WorkspaceModel(
    query.root,
    graph,
    loadNx(workspaceRoot, 'src/config/nx-json').readNxJson(workspaceRoot),
    (patterns) =>
      findMatchingProjects([...patterns], graph.nodes)
        .sort()
        .flatMap((name) => graph.nodes[name] ?? []),
  );
  return Promise.all(
    selectProjects(workspace, query.patterns).map(async (node) => {
      const { name } = node;
      const { build, buildTarget = 'build' } = query.optionsFor?.(name) ?? {};
      const task = { target: buildTarget, configuration };
      const { tasks = [], outputs } = buildTasks(workspaceRoot, graph, node, task) ?? {};
      const configured = tasks.some((each) => each.configuration === configuration);
      const sources = sourcesOf(workspace, node, { tasks, byCommand: build !== undefined });
      return {
        kind: 'nx' as const,
        name,
        directory: workspace.pathOf(folderOf(node)),
        manifestVersion: await versionIn(join(workspaceRoot, node.data.root)),
        task: outputs && { ...task, configuration: configured ? configuration : undefined },
        outputs,
        unseenInputs: [
          ...new Set(
            sources.flatMap(({ selections }) => selections.flatMap(({ unseen }) => unseen)),
          ),
        ],
        rules: withGlobs(name, nxRules(workspace, sources), query.globsFor(name)),
      };
    }),
  );
}
