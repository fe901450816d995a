import { CargoReader } from '@orb/cargo';
import { type InputGlobs, ReleaseError, didYouMean } from '@orb/core';
import type { Component } from './component';
import { componentOptions } from './options/component-options';
import type { Workspace } from './workspace';

/** What a commit holds that a user might name. */
export interface Catalog {
  /** By name, those with `release: false` included. */
  readonly components: readonly Component[];
  readonly libraries: readonly string[];
}

export async function readCatalog(
  workspace: Workspace,
  commit = workspace.repository.head,
): Promise<Catalog> {
  const { options } = workspace;
  const root = workspace.repository.prefix;
  const tree = workspace.trees.at(commit);
  const globsFor = (name: string): InputGlobs => {
    const { inputs = [], ignore = [] } = componentOptions(options, name);
    return { root, inputs, ignore };
  };

  const cargo = new CargoReader({ root, workspaces: options.cargoWorkspaces });
  const crates = await cargo.crates(tree);
  const components: Component[] = [];
  for (const crate of crates.filter(({ binaries }) => binaries.length > 0)) {
    const own = componentOptions(options, crate.name);
    components.push({
      kind: 'cargo',
      name: crate.name,
      directory: crate.directory,
      manifestVersion: crate.version,
      options: own,
      workspaceDirectory: crate.workspaceDirectory,
      binaries: crate.binaries,
      orbMetadata: crate.orbMetadata,
      profile: own.profile ?? (await cargo.defaultProfile(tree, crate.workspaceDirectory)),
      rules: cargo.rules(crate.name, {
        globs: globsFor(crate.name),
        profile: own.profile,
        ownBuild: own.build !== undefined,
        platforms: [own.targets ?? [], own.runner ?? []].flat(),
      }),
    });
  }

  if (options.nxProjects.length > 0) {
    const { loadNxComponents } = await import('./nx/nx-components');
    const projects = await loadNxComponents({
      workspaceRoot: workspace.root,
      root,
      patterns: options.nxProjects,
      globsFor,
      graph: workspace.graph,
    });
    const crateFolders = new Set(crates.map((crate) => crate.directory));
    for (const project of projects.filter(({ directory }) => !crateFolders.has(directory))) {
      components.push({ ...project, options: componentOptions(options, project.name) });
    }
  }

  return {
    components: components.sort((a, b) => (a.name < b.name ? -1 : 1)),
    libraries: crates.filter(({ binaries }) => binaries.length === 0).map(({ name }) => name),
  };
}

export function releasable(catalog: Catalog): Component[] {
  return catalog.components.filter((component) => component.options.release !== false);
}

export function findComponent(catalog: Catalog, name: string): Component {
  const found = catalog.components.find((component) => component.name === name);
  if (found) return found;
  if (catalog.libraries.includes(name)) {
    throw new ReleaseError(
      'not-a-binary',
      `${name} is a library, and only binaries are released.`,
      'Release the binaries built from it: `orb-release plan` shows those that are due.',
    );
  }
  const names = catalog.components.map((component) => component.name);
  throw new ReleaseError(
    'unknown-component',
    `There is no component "${name}".`,
    `${didYouMean(name, names)}A component is a committed crate with a binary, or a project named in "nxProjects".`,
  );
}

/** The named components, or with no names all that are released. */
export function selectComponents(
  { options }: Workspace,
  catalog: Catalog,
  names: readonly string[],
): Component[] {
  // A mistyped `"release": false` would otherwise end in a tag that cannot be taken back.
  const known = [...catalog.components.map(({ name }) => name), ...catalog.libraries];
  const stray = Object.keys(options.components).find((name) => !known.includes(name));
  if (stray !== undefined) {
    throw new ReleaseError(
      'invalid-options',
      `In nx.json, "components" names "${stray}", which is no component at this commit.`,
      `${didYouMean(stray, known)}Correct or remove the entry, or commit the component.`,
    );
  }
  if (catalog.components.length === 0) {
    throw new ReleaseError(
      'no-components',
      'This commit holds nothing to release.',
      'Commit a crate with a binary target, or name Nx projects in the "nxProjects" option.',
    );
  }
  if (names.length === 0) return releasable(catalog);
  return [...new Set(names)].map((name) => {
    const component = findComponent(catalog, name);
    if (component.options.release !== false) return component;
    throw new ReleaseError(
      'not-released',
      `${name} is never released: nx.json sets its "release" option to false.`,
      'Remove that option to release it.',
    );
  });
}
