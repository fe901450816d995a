import type {
  CreateDependenciesContext,
  DependencyType,
  RawProjectGraphDependency,
} from '@nx/devkit';
import { validateOptions } from '@orb/api';
import { currentCrates, latestCrates } from './cached-crates';

// Importing the enum would load all of @nx/devkit.
const STATIC = 'static' as DependencyType.static;

function reaches(
  edges: ReadonlyMap<string, ReadonlySet<string>>,
  from: string,
  to: string,
): boolean {
  const reached = new Set([from]);
  for (const folder of reached) for (const next of edges.get(folder) ?? []) reached.add(next);
  return reached.has(to);
}

/** Path dependencies as edges. Cargo allows a dev-dependency to close a cycle; Nx's tasks do not. */
export async function crateDependencies(
  options: unknown,
  context: CreateDependenciesContext,
): Promise<RawProjectGraphDependency[]> {
  const root = context.workspaceRoot;
  const crates = latestCrates(root) ?? (await currentCrates(root, validateOptions(options), []));
  const edges = new Map(crates.map(({ directory }) => [directory, new Set<string>()]));
  for (const dev of [false, true]) {
    for (const crate of crates) {
      for (const { kind, directory } of crate.pathDependencies) {
        if ((kind === 'dev') !== dev || !edges.has(directory)) continue;
        if (!dev || !reaches(edges, directory, crate.directory))
          edges.get(crate.directory)?.add(directory);
      }
    }
  }

  // A project.json may have given a crate's project another name.
  const names = new Map(
    Object.entries(context.projects).map(([name, project]) => [
      project.root === '.' ? '' : project.root,
      name,
    ]),
  );
  return crates.flatMap(({ directory, manifestPath }) =>
    [...(edges.get(directory) ?? [])].flatMap((dependency) => {
      const [source, target] = [names.get(directory), names.get(dependency)];
      const known =
        source && context.fileMap.projectFileMap[source]?.some(({ file }) => file === manifestPath);
      return source && target && known
        ? { source, target, type: STATIC, sourceFile: manifestPath }
        : [];
    }),
  );
}
