import { posix } from 'node:path';
import type {
  CreateDependenciesContext,
  DependencyType,
  RawProjectGraphDependency,
} from '@nx/devkit';
import { EMPTY_ROOT, validateOptions } from '@orb/api';
import { currentCrates, latestCrates } from './cached-crates';

// Importing the enum would load all of @nx/devkit.
const STATIC = 'static' as DependencyType.static;
const IMPLICIT = 'implicit' as DependencyType.implicit;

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

  // A crate's project may have another name than the crate.
  const names = new Map(
    Object.entries(context.projects).map(([name, project]) => [project.root, name]),
  );
  const emptyAt = (folder: string): string | undefined => names.get(posix.join(folder, EMPTY_ROOT));
  const projectAt = (folder: string): string | undefined => names.get(folder || '.');
  return crates.flatMap(({ directory, manifestPath }) =>
    [...(edges.get(directory) ?? [])].flatMap((dependency): RawProjectGraphDependency[] => {
      const [source, target] = [emptyAt(directory) ?? projectAt(directory), projectAt(dependency)];
      if (!source || !target) return [];
      // A static edge names a file of its source, and such a project has none.
      if (emptyAt(directory)) return [{ source, target, type: IMPLICIT }];
      const known = context.fileMap.projectFileMap[source]?.some(
        ({ file }) => file === manifestPath,
      );
      return known ? [{ source, target, type: STATIC, sourceFile: manifestPath }] : [];
    }),
  );
}
