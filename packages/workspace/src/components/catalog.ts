import type { Catalog, Component, InputGlobs } from '@orb/core';
import { completeRules } from '../inputs/complete-rules';
import { componentOptions } from '../options/component-options';
import type { Workspace } from '../workspace';
import { cargoReaderOf, ruleOptions } from './cargo-reader';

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

  const cargo = cargoReaderOf(workspace);
  const crates = await cargo.crates(tree);
  const components: Component[] = [];
  const libraries: string[] = [];
  const defaultProfiles = new Map<string, string>();
  for (const crate of crates) {
    const { name, directory, workspaceDirectory, binaries, features, orbMetadata } = crate;
    const own = componentOptions(options, name);
    if (binaries.length === 0 && own.build === undefined) {
      libraries.push(name);
      continue;
    }
    const defaultProfile = await cargo.defaultProfile(tree, workspaceDirectory);
    defaultProfiles.set(name, defaultProfile);
    components.push({
      kind: 'cargo',
      name,
      directory,
      manifestVersion: crate.version,
      options: own,
      workspaceDirectory,
      binaries,
      features: features ?? {},
      orbMetadata,
      profile: own.profile ?? defaultProfile,
      rules: cargo.rules(name, { ...ruleOptions(own), globs: globsFor(name) }),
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

  const completed = components.map((component) => ({
    ...component,
    rules: completeRules(workspace, component, defaultProfiles.get(component.name)),
  }));
  return { components: completed.sort((a, b) => (a.name < b.name ? -1 : 1)), libraries };
}
