import { CargoReader } from '@orb/cargo';
import type { Catalog, Component, InputGlobs } from '@orb/core';
import { componentOptions } from '../options/component-options';
import type { Workspace } from '../workspace';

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
    const { loadNxComponents } = await import('@orb/nx-projects');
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
