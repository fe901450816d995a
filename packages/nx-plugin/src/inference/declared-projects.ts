import { existsSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import type { ProjectConfiguration, ProjectGraphProjectNode } from '@nx/devkit';
import picomatch from 'picomatch/posix';

export type ProjectFields = Partial<
  Pick<ProjectConfiguration, 'name' | 'tags' | 'namedInputs' | 'targets' | 'implicitDependencies'>
>;

interface PackageFields {
  readonly name?: string;
  readonly private?: boolean;
  readonly keywords?: readonly string[];
  readonly workspaces?: readonly string[] | { readonly packages?: readonly string[] };
  readonly nx?: ProjectFields;
}

/** A project that Nx has without this plugin. */
export interface DeclaredProject {
  /** Its project.json, or else its package.json. */
  readonly file: string;
  /** `.` for the workspace's root. */
  readonly root: string;
  readonly name: string;
  readonly tags: readonly string[];
  /** What the two files say. */
  readonly written: readonly ProjectFields[];
}

/** A file that cannot be read counts as empty: Nx itself reports it. */
async function read<T extends object>(root: string, file: string): Promise<Partial<T> | undefined> {
  if (!existsSync(join(root, file))) return undefined;
  const text = readFileSync(join(root, file), 'utf8').replace(/^\uFEFF/, '');
  let data: unknown;
  try {
    data = JSON.parse(text);
  } catch {
    data = file.endsWith('.yaml')
      ? (await import('yaml')).parseDocument(text).toJSON()
      : (await import('jsonc-parser')).parse(text);
  }
  return typeof data === 'object' && data !== null ? data : {};
}

/** Whether npm, Yarn, pnpm or Lerna takes a folder's package.json for a member of the workspace. */
async function memberMatcher(root: string): Promise<(folder: string) => boolean> {
  const { workspaces } = (await read<PackageFields>(root, 'package.json')) ?? {};
  const pnpm = await read<{ packages: string[] }>(root, 'pnpm-workspace.yaml');
  const lerna = await read<{ packages: string[] }>(root, 'lerna.json');
  const patterns = [
    workspaces && typeof workspaces === 'object' && 'packages' in workspaces
      ? workspaces.packages
      : workspaces,
    pnpm?.packages,
    lerna && (lerna.packages?.length ? lerna.packages : ['packages/*']),
  ]
    .flat()
    .filter((pattern) => typeof pattern === 'string');
  const globs = (negated: boolean): string[] =>
    patterns
      .filter((pattern) => pattern.startsWith('!') === negated)
      .map((pattern) => posix.join(pattern.replace(/^!|\/package\.json$/g, ''), 'package.json'));
  const [listed, excepted] = [globs(false), globs(true)];
  const isListed = picomatch(listed.length === 0 && excepted.length > 0 ? '**' : listed);
  const isExcepted = picomatch(excepted);
  return (folder) => {
    const file = posix.join(folder, 'package.json');
    return isListed(file) && !isExcepted(file);
  };
}

/**
 * Nx shows a plugin no other plugin's projects, so these are read from project.json and package.json
 * the way Nx reads them.
 */
export async function declaredProjects(
  workspaceRoot: string,
  files: readonly string[],
): Promise<DeclaredProject[]> {
  const isMember = await memberMatcher(workspaceRoot);
  const projects: DeclaredProject[] = [];
  for (const root of new Set(files.map((file) => posix.dirname(file)))) {
    const [projectFile, packageFile] = [
      posix.join(root, 'project.json'),
      posix.join(root, 'package.json'),
    ];
    const project = await read<ProjectFields>(workspaceRoot, projectFile);
    if (!project && root !== '.' && !isMember(root)) continue;
    const manifest = await read<PackageFields>(workspaceRoot, packageFile);
    if (!project && !(manifest && (manifest.nx || isMember(root)))) continue;
    const npmTags = manifest
      ? [manifest.private ? 'private' : 'public', ...(manifest.keywords ?? [])]
      : [];
    const written = [manifest?.nx ?? {}, project ?? {}];
    projects.push({
      file: project ? projectFile : packageFile,
      root,
      name: project?.name ?? manifest?.nx?.name ?? manifest?.name ?? posix.basename(root),
      tags: [...written.flatMap(({ tags }) => tags ?? []), ...npmTags.map((tag) => `npm:${tag}`)],
      written,
    });
  }
  return projects;
}

/** Those that patterns in Nx's syntax select. */
export async function namedProjects(
  projects: readonly DeclaredProject[],
  patterns: readonly string[],
): Promise<DeclaredProject[]> {
  if (patterns.length === 0) return [];
  // Nx's pattern syntax has no public function.
  const { findMatchingProjects } = await import('nx/src/utils/find-matching-projects');
  const nodes: Record<string, ProjectGraphProjectNode> = {};
  for (const { name, root, tags } of projects)
    nodes[name] = { name, type: 'lib', data: { root, tags: [...tags] } };
  const names = findMatchingProjects([...patterns], nodes);
  return projects.filter(({ name }) => names.includes(name));
}

/** Every project.json and package.json that Nx sees. */
export async function findJsonFiles(workspaceRoot: string): Promise<string[]> {
  // The public `glob` takes a generator's tree.
  const { globWithWorkspaceContext } = await import('nx/src/utils/workspace-context');
  return globWithWorkspaceContext(workspaceRoot, ['**/{project.json,package.json}']);
}
