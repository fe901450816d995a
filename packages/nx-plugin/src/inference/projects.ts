import type {
  CreateNodesContext,
  CreateNodesResult,
  ProjectConfiguration,
  TargetConfiguration,
} from '@nx/devkit';
import { PLUGIN_NAME, componentOptions, validateOptions } from '@orb/api';
import { TARGETS } from '../targets';
import { currentCrates } from './cached-crates';
import { crateInputs, projectInputs } from './target-inputs';

/** Never cached: their result depends on tags and destinations, which are no inputs to Nx. */
function targetsFor(component: string, inputs: string[]): Record<string, TargetConfiguration> {
  return Object.fromEntries(
    Object.keys(TARGETS).map((target) => [
      target,
      { executor: `${PLUGIN_NAME}:${target}`, cache: false, inputs, options: { component } },
    ]),
  );
}

/** A project for every crate, and the release targets on every component. */
export async function inferProjects(
  files: readonly string[],
  givenOptions: unknown,
  { workspaceRoot, nxJsonConfiguration }: CreateNodesContext,
): Promise<[string, CreateNodesResult][]> {
  const options = validateOptions(givenOptions);
  const manifests = new Set(files.filter((file) => file.endsWith('Cargo.toml')));
  const jsonFiles = files.filter((file) => !manifests.has(file));
  const otherProjects = jsonFiles.map((file) => file.slice(0, Math.max(0, file.lastIndexOf('/'))));
  const results: [string, CreateNodesResult][] = [];
  const add = (file: string, project: ProjectConfiguration): void => {
    results.push([file, { projects: { [project.root]: project } }]);
  };

  const crates = await currentCrates(workspaceRoot, options, otherProjects);
  for (const crate of crates.filter(({ manifestPath }) => manifests.has(manifestPath))) {
    const { release, inputs } = componentOptions(options, crate.name);
    add(crate.manifestPath, {
      root: crate.directory || '.',
      name: crate.name,
      projectType: crate.binary ? 'application' : 'library',
      ...(crate.binary &&
        release !== false && { targets: targetsFor(crate.name, crateInputs(crate, inputs)) }),
    });
  }

  if (options.nxProjects.length === 0) return results;
  const { namedProjects } = await import('./named-projects');
  for (const { file, root, name, hasProduction } of namedProjects(
    workspaceRoot,
    jsonFiles,
    options.nxProjects,
  )) {
    const { release, inputs } = componentOptions(options, name);
    if (release === false || crates.some(({ directory }) => (directory || '.') === root)) continue;
    const production = hasProduction || nxJsonConfiguration.namedInputs?.production !== undefined;
    add(file, { root, name, targets: targetsFor(name, projectInputs(production, inputs)) });
  }
  return results;
}
