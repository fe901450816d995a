import { posix } from 'node:path';
import type { ProjectConfiguration } from '@nx/devkit';
import { type CrateNode, EMPTY_ROOT } from '@orb/api';
import { type DeclaredProject, namedProjects } from './declared-projects';

/** Marks a crate whose folder is a project only because of this plugin. */
export const TAKES_FOLDER = 'orbReleaseTakesFolder';

export interface CrateProject {
  readonly crate: CrateNode;
  readonly project: Pick<ProjectConfiguration, 'root' | 'name' | 'projectType' | 'metadata'>;
}

export interface Surroundings {
  readonly declared: readonly DeclaredProject[];
  /** Another plugin has made every crate's folder a project already. */
  readonly hasRustPlugin: boolean;
  readonly isReleased: (crate: CrateNode) => boolean;
}

/** A crate's own name, or where another project has that, one that ends in `-crate`. */
function freeName(
  wanted: string,
  declared: readonly DeclaredProject[],
  crates: readonly CrateNode[],
): string {
  if (!declared.some(({ name }) => name === wanted)) return wanted;
  let free = `${wanted}-crate`;
  while ([...declared, ...crates].some(({ name }) => name === free)) free += '-crate';
  return free;
}

function innermost(declared: readonly DeclaredProject[], folder: string): string | undefined {
  const roots = declared
    .map(({ root }) => root)
    .filter((root) => `${folder}/`.startsWith(`${root}/`));
  return roots.sort().at(-1) ?? declared.find(({ root }) => root === '.')?.root;
}

/**
 * Nx cannot hash a task that depends on a project without files. So a crate that some project's
 * `implicitDependencies` would reach keeps its folder. A pattern alone makes no project of a library.
 */
async function isDependedOn(
  candidate: DeclaredProject,
  declared: readonly DeclaredProject[],
  byPattern: boolean,
): Promise<boolean> {
  const lists = declared.map(({ written }) =>
    written.flatMap((fields) => fields.implicitDependencies ?? []),
  );
  if (!byPattern) return lists.flat().includes(candidate.name);
  for (const patterns of lists) {
    if ((await namedProjects([...declared, candidate], patterns)).includes(candidate)) return true;
  }
  return false;
}

/**
 * The crates' projects. They leave those that Nx had as they were: their names, their types and their
 * files. So a crate inside one gets a project without files if it is released, and else none.
 */
export async function crateProjects(
  crates: readonly CrateNode[],
  { declared, hasRustPlugin, isReleased }: Surroundings,
): Promise<CrateProject[]> {
  const found: CrateProject[] = [];
  for (const crate of crates) {
    const root = crate.directory || '.';
    const around = innermost(declared, root);
    const name = freeName(crate.name, declared, crates);
    const project = { root, name, projectType: crate.binary ? 'application' : 'library' } as const;
    if (around === root) {
      found.push({ crate, project: { root } });
    } else if (hasRustPlugin) {
      found.push({ crate, project });
    } else if (
      around === undefined ||
      (await isDependedOn(
        { file: crate.manifestPath, root, name, tags: [], written: [] },
        declared,
        isReleased(crate),
      ))
    ) {
      found.push({ crate, project: { ...project, metadata: { [TAKES_FOLDER]: true } } });
    } else if (isReleased(crate)) {
      found.push({ crate, project: { ...project, root: posix.join(root, EMPTY_ROOT) } });
    }
  }
  return found;
}
