import { posix } from 'node:path';
import { type Component, type FileTree, type InputGlobs, ReleaseError, joinPath } from '@orb/core';
import { componentOptions } from '../options/component-options';
import { readPluginEntry } from '../options/nx-json';
import type { Options } from '../options/schema';
import type { Workspace } from '../workspace';
import { isInScope } from './plugin-scope';

/**
 * A file belongs to the innermost project. So that a crate inside another project takes none from
 * it, the crate's own project is rooted in this folder of the crate, which does not exist.
 */
export const EMPTY_ROOT = '.crate';

type Place = Pick<Workspace, 'root' | 'options' | 'repository' | 'graph' | 'configuration'>;

async function nxComponents(
  { root, options, repository, graph, configuration }: Place,
  crates: readonly { readonly directory: string }[],
  globsFor: (name: string) => InputGlobs,
): Promise<Component[]> {
  if (options.nxProjects.length === 0) return [];
  const { loadNxComponents } = await import('@orb/nx-projects');
  const optionsFor = (name: string): Component['options'] => componentOptions(options, name);
  const projects = await loadNxComponents({
    workspaceRoot: root,
    root: repository.prefix,
    patterns: options.nxProjects,
    globsFor,
    optionsFor,
    configuration,
    graph,
  });
  const ofCrates = crates.flatMap(({ directory }) => [directory, joinPath(directory, EMPTY_ROOT)]);
  return projects
    .filter(({ directory }) => !ofCrates.includes(directory))
    .map((project) => ({ ...project, options: optionsFor(project.name) }));
}

/** The file that Nx would hand the plugin for a component. */
async function definingFile(tree: FileTree, { kind, directory }: Component): Promise<string> {
  if (kind === 'cargo') return joinPath(directory, 'Cargo.toml');
  const files = await tree.list(directory);
  const byPackage = files.has('package.json') && !files.has('project.json');
  return joinPath(directory, byPackage ? 'package.json' : 'project.json');
}

async function scoped(place: Place, tree: FileTree, all: Component[]): Promise<Component[]> {
  const entry = await readPluginEntry(place.root);
  if (!entry?.include && !entry?.exclude) return all;
  return Promise.all(
    all.map(async (component) => {
      const file = await definingFile(tree, component);
      if (isInScope(entry, posix.relative(`/${place.repository.prefix}`, `/${file}`)))
        return component;
      return { ...component, hidden: true, options: { ...component.options, release: false } };
    }),
  );
}

/** Two components of one name would share their tags. */
function withoutTwins(all: readonly Component[]): Component[] {
  const byName = new Map<string, Component>();
  for (const component of all) {
    const twin = byName.get(component.name);
    if (!twin || twin.hidden) {
      byName.set(component.name, component);
    } else if (!component.hidden && component.options.release !== false) {
      throw new ReleaseError(
        'duplicate-component',
        `The crate in ${twin.directory || '.'} and the Nx project in ${component.directory || '.'} are both named ${twin.name}, and would share their tags.`,
        'Rename one, take the project out of "nxProjects", or list the crate\'s Cargo.toml under "exclude" in the plugin\'s entry.',
      );
    }
  }
  return [...byName.values()];
}

/** The crates' components and those of `nxProjects`. What the plugin's entry hides from Nx is not released. */
export async function withNxProjects(
  place: Place,
  tree: FileTree,
  components: readonly Component[],
  crates: readonly { readonly directory: string }[],
  globsFor: (name: string) => InputGlobs,
): Promise<Component[]> {
  const all = [...components, ...(await nxComponents(place, crates, globsFor))];
  return withoutTwins(await scoped(place, tree, all));
}

/** Why a component that was asked for by name is not released, and how to change that. */
export function notReleased(options: Options, { name, hidden }: Component): ReleaseError {
  const refusal = (cause: string, remedy: string): ReleaseError =>
    new ReleaseError('not-released', `${name} is never released: ${cause}.`, remedy);
  if (hidden) {
    return refusal(
      'the "include" or "exclude" of the plugin\'s entry in nx.json leaves it out',
      'Change that list to release it.',
    );
  }
  const own = Object.hasOwn(options.components, name) ? options.components[name] : undefined;
  const optIn = `To release it, set "components": { "${name}": { "release": true } }.`;
  if (own?.release === undefined)
    return refusal('nx.json sets "release" to false for all components', optIn);
  return refusal(
    'nx.json sets its "release" option to false',
    options.release === false ? optIn : 'Remove that option to release it.',
  );
}

/** As in Nx, a build whose target lacks the configuration runs without it. That must not pass unseen. */
export function configurationWarnings(
  configuration: string | undefined,
  due: readonly Component[],
): string[] {
  if (configuration === undefined) return [];
  const takesIt = (component: Component): boolean =>
    component.kind === 'nx' &&
    component.options.build === undefined &&
    component.task?.configuration !== undefined;
  // Beside a project that takes it, nobody expects a crate to.
  const plain = due.filter((one) => !takesIt(one) && (one.kind === 'nx' || !due.some(takesIt)));
  if (plain.length === 0) return [];
  const names = plain.map(({ name }) => name).join(', ');
  return [
    `The configuration "${configuration}" does nothing for ${names}: no Nx target that builds it has one of that name.`,
  ];
}
