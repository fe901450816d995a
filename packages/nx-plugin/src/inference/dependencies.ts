import { posix } from 'node:path';
import type {
  CreateDependenciesContext,
  DependencyType,
  RawProjectGraphDependency,
} from '@nx/devkit';
import { EMPTY_ROOT, validateOptions } from '@orb/api';
import { currentCrates, latestCrates } from './cached-crates';
import { TAKES_FOLDER } from './crate-projects';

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

interface Project {
  readonly name: string;
  readonly root: string;
}

/**
 * Where a crate took its folder from a project around it after all, as from one that another plugin
 * infers, that project must depend on the crate to see those files change.
 */
function formerOwners(
  projects: CreateDependenciesContext['projects'],
): { from: Project; to: Project }[] {
  const all = Object.entries(projects).map(([name, { root, metadata = {} }]) => ({
    name,
    root,
    takes: TAKES_FOLDER in metadata,
  }));
  const others = new Map(
    all.filter(({ takes }) => !takes).map((project) => [project.root, project]),
  );
  const around = (folder: string): Project | undefined =>
    folder === '.'
      ? undefined
      : (others.get(posix.dirname(folder)) ?? around(posix.dirname(folder)));
  return all.flatMap((to) => {
    const from = to.takes && around(to.root);
    return from ? { from, to } : [];
  });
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
  const paths = crates.flatMap(({ directory, manifestPath }) =>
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
  const owners = formerOwners(context.projects).filter(
    ({ from, to }) => !reaches(edges, to.root, from.root === '.' ? '' : from.root),
  );
  return [
    ...paths,
    ...owners.map(({ from, to }) => ({ source: from.name, target: to.name, type: IMPLICIT })),
  ];
}
