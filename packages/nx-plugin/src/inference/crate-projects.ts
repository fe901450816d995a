import { posix } from 'node:path';
import type { ProjectConfiguration } from '@nx/devkit';
import { type CrateNode, EMPTY_ROOT } from '@orb/api';
import type { DeclaredProject } from './declared-projects';

export type CrateProject = Pick<ProjectConfiguration, 'root' | 'name' | 'projectType'>;

/**
 * The project of each crate, by the crate's folder. It leaves the projects that Nx had as they were:
 * their names, their types and their files. With `ownFolders`, another plugin has made every crate's
 * folder a project already.
 */
export function crateProjects(
  crates: readonly CrateNode[],
  declared: readonly DeclaredProject[],
  ownFolders: boolean,
): Map<string, CrateProject> {
  const taken = new Set(declared.map(({ name }) => name));
  const crateNames = new Set(crates.map(({ name }) => name));
  const freeName = (wanted: string): string => {
    let name = wanted;
    while (taken.has(name) || (name !== wanted && crateNames.has(name))) name += '-crate';
    taken.add(name);
    return name;
  };
  return new Map(
    crates.map(({ name, directory, binary }): [string, CrateProject] => {
      const folder = directory || '.';
      if (declared.some(({ root }) => root === folder)) return [directory, { root: folder }];
      const nested =
        !ownFolders && declared.some(({ root }) => root === '.' || folder.startsWith(`${root}/`));
      const root = nested ? posix.join(folder, EMPTY_ROOT) : folder;
      return [
        directory,
        { root, name: freeName(name), projectType: binary ? 'application' : 'library' },
      ];
    }),
  );
}
