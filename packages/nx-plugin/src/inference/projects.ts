import type {
  CreateNodesContext,
  CreateNodesResult,
  ProjectConfiguration,
  TargetConfiguration,
} from '@nx/devkit';
import { type CrateNode, PLUGIN_NAME, componentOptions, validateOptions } from '@orb/api';
import { TARGETS } from '../targets';
import { currentCrates, currentWatched } from './cached-crates';
import { crateProjects } from './crate-projects';
import { declaredProjects, findJsonFiles, namedProjects } from './declared-projects';
import { commonGlobs, crateInputs } from './target-inputs';

export const PROJECT_FILES = '**/{Cargo.toml,project.json,package.json}';

/** Never cached: their result depends on tags and destinations, which are no inputs to Nx. */
function targetsFor(
  component: string,
  inputs: NonNullable<TargetConfiguration['inputs']>,
): Record<string, TargetConfiguration> {
  return Object.fromEntries(
    Object.keys(TARGETS).map((target) => [
      target,
      { executor: `${PLUGIN_NAME}:${target}`, cache: false, inputs, options: { component } },
    ]),
  );
}

function pluginsOf({
  nxJsonConfiguration,
}: CreateNodesContext): { plugin: string; include?: string[]; exclude?: string[] }[] {
  return (nxJsonConfiguration.plugins ?? []).map((entry) =>
    typeof entry === 'string' ? { plugin: entry } : entry,
  );
}

/** What `include` and `exclude` hide from the plugin is a project of Nx's all the same. */
async function allJsonFiles(
  given: readonly string[],
  context: CreateNodesContext,
): Promise<string[]> {
  const own = pluginsOf(context).find(({ plugin }) => plugin === PLUGIN_NAME);
  if (!own?.include && !own?.exclude) return given.filter((file) => file.endsWith('.json'));
  return findJsonFiles(context.workspaceRoot);
}

/** A project for every crate, and the release targets on every component. */
export async function inferProjects(
  files: readonly string[],
  givenOptions: unknown,
  context: CreateNodesContext,
): Promise<[string, CreateNodesResult][]> {
  const { workspaceRoot, nxJsonConfiguration: nxJson } = context;
  const options = validateOptions(givenOptions);
  const given = new Set(files);
  const jsonFiles = await allJsonFiles(files, context);
  const declared = await declaredProjects(workspaceRoot, jsonFiles);
  const isReleased = (name: string): boolean => componentOptions(options, name).release !== false;
  const common = (name: string): string[] =>
    commonGlobs(workspaceRoot, componentOptions(options, name), nxJson.extends);
  const results: [string, CreateNodesResult][] = [];
  const add = (file: string, project: ProjectConfiguration): void => {
    results.push([file, { projects: { [project.root]: project } }]);
  };

  // Another plugin may make a project of any package.json.
  const otherFolders = jsonFiles.map((file) => file.slice(0, Math.max(0, file.lastIndexOf('/'))));
  const allCrates = await currentCrates(workspaceRoot, options, otherFolders);
  const crates = allCrates.filter(({ manifestPath }) => given.has(manifestPath));
  const hasRustPlugin = pluginsOf(context).some(({ plugin }) =>
    /(^|[^a-z])(rust|cargo)/i.test(plugin),
  );
  const hasTargets = ({ name, component }: CrateNode): boolean => component && isReleased(name);
  const projects = await crateProjects(crates, { declared, hasRustPlugin, isReleased: hasTargets });
  const roots = new Set(projects.map(({ project }) => project.root));
  const ownsFiles = (folder: string): boolean => roots.has(folder || '.');
  const namesOf = ({ name }: CrateNode): string[] => [
    name,
    ...(componentOptions(options, name).formerNames ?? []),
  ];
  const watched = await currentWatched(workspaceRoot, crates.filter(hasTargets).flatMap(namesOf));
  for (const { crate, project } of projects) {
    const seen = namesOf(crate).flatMap((name) => watched.get(name) ?? []);
    const targets =
      hasTargets(crate) &&
      targetsFor(crate.name, crateInputs(crate, seen, ownsFiles, common(crate.name)));
    add(crate.manifestPath, { ...project, ...(targets && { targets }) });
  }

  const named = (await namedProjects(declared, options.nxProjects)).filter(
    ({ file, root, name }) =>
      given.has(file) &&
      isReleased(name) &&
      !allCrates.some(({ directory }) => (directory || '.') === root),
  );
  if (named.length === 0) return results;
  const { projectInputs, sharedBuildGlobs } = await import('./project-inputs');
  const shared = sharedBuildGlobs(nxJson, declared);
  for (const project of named) {
    const { file, root, name } = project;
    const { inputs, ...rest } = projectInputs(workspaceRoot, project, shared, common(name));
    add(file, { root, ...rest, targets: targetsFor(name, inputs) });
  }
  return results;
}
