import { join } from 'node:path';
import { writeFiles } from '../testing/scratch';

/** As `nx graph --print` gives it. */
export interface PrintedGraph {
  readonly nodes: Readonly<Record<string, { name: string; data: { root: string } }>>;
  readonly dependencies: Readonly<Record<string, readonly { source: string; target: string }[]>>;
}

export const IDLE_PLUGIN = 'idle-plugin';

/** Installs a plugin that returns `graph` from a constant, with executors that do nothing. */
export function installIdlePlugin(modules: string, graph: PrintedGraph): void {
  const nodes = Object.values(graph.nodes).map(({ data }) => [
    join(data.root, 'Cargo.toml'),
    { projects: { [data.root]: data } },
  ]);
  const edges = Object.values(graph.dependencies)
    .flat()
    .map((edge) => ({
      ...edge,
      sourceFile: join(graph.nodes[edge.source]?.data.root ?? '', 'Cargo.toml'),
    }));
  const executor = { implementation: './index.js#idle', schema: './schema.json' };
  const targets = ['plan-release', 'build-component', 'release-component', 'publish-component'];
  writeFiles(join(modules, IDLE_PLUGIN), {
    'package.json': JSON.stringify({
      name: IDLE_PLUGIN,
      version: '1.0.0',
      executors: './executors.json',
    }),
    'executors.json': JSON.stringify({
      executors: Object.fromEntries(targets.map((target) => [target, executor])),
    }),
    'schema.json': JSON.stringify({ version: 2, properties: {} }),
    'index.js': [
      `exports.createNodes = ['**/Cargo.toml', () => (${JSON.stringify(nodes).replaceAll('nx-orb-release:', `${IDLE_PLUGIN}:`)})];`,
      `exports.createDependencies = () => (${JSON.stringify(edges)});`,
      'exports.idle = async () => ({ success: true });',
    ].join('\n'),
  });
}
