import { join, posix } from 'node:path';
import { type ProjectGraphProjectNode, readJsonFile } from '@nx/devkit';
import {
  buildPackageJsonPatterns,
  buildPackageJsonWorkspacesMatcher,
} from 'nx/src/plugins/package-json';
import { findMatchingProjects } from 'nx/src/utils/find-matching-projects';

interface ProjectFields {
  readonly name?: string;
  readonly tags?: readonly string[];
  readonly namedInputs?: Readonly<Record<string, unknown>>;
}

interface PackageFields {
  readonly name?: string;
  readonly private?: boolean;
  readonly keywords?: readonly string[];
  readonly nx?: ProjectFields;
}

export interface NamedProject {
  readonly file: string;
  readonly root: string;
  readonly name: string;
  readonly hasProduction: boolean;
}

/**
 * The projects that `nxProjects` names. Nx shows a plugin no other plugin's projects, so their
 * names and tags are read from project.json and package.json the way Nx reads them.
 */
export function namedProjects(
  workspaceRoot: string,
  files: readonly string[],
  patterns: readonly string[],
): NamedProject[] {
  const read = <T extends object>(file: string): T | undefined =>
    files.includes(file) ? readJsonFile<T>(join(workspaceRoot, file)) : undefined;
  const readAny = (file: string): unknown => readJsonFile(join(workspaceRoot, file));
  const isWorkspacePackage = buildPackageJsonWorkspacesMatcher(
    buildPackageJsonPatterns(workspaceRoot, readAny),
  );

  const projects = new Map<string, NamedProject>();
  const nodes: Record<string, ProjectGraphProjectNode> = {};
  for (const root of new Set(files.map((file) => posix.dirname(file)))) {
    const [projectFile, packageFile] = [
      posix.join(root, 'project.json'),
      posix.join(root, 'package.json'),
    ];
    const project = read<ProjectFields>(projectFile);
    const counts = project !== undefined || root === '.' || isWorkspacePackage(packageFile);
    const manifest = counts ? read<PackageFields>(packageFile) : undefined;
    if (!project && !(root === '.' ? manifest?.nx : manifest)) continue;
    const name = project?.name ?? manifest?.nx?.name ?? manifest?.name ?? posix.basename(root);
    const npmTags = manifest
      ? [manifest.private ? 'private' : 'public', ...(manifest.keywords ?? [])]
      : [];
    const tags = [
      ...(project?.tags ?? []),
      ...(manifest?.nx?.tags ?? []),
      ...npmTags.map((tag) => `npm:${tag}`),
    ];
    const hasProduction = [project, manifest?.nx].some(
      (fields) => fields?.namedInputs?.production !== undefined,
    );
    projects.set(name, { file: project ? projectFile : packageFile, root, name, hasProduction });
    nodes[name] = { name, type: 'lib', data: { root, tags } };
  }
  return findMatchingProjects([...patterns], nodes).flatMap((name) => projects.get(name) ?? []);
}
