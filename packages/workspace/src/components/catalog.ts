import { CargoReader } from '@orb/cargo';
import { type Catalog, type Component, type InputGlobs, ReleaseError } from '@orb/core';
import { diskTree } from '@orb/disk';
import { completeRules } from '../inputs/complete-rules';
import { componentOptions } from '../options/component-options';
import type { Workspace } from '../workspace';
import { cargoReaderOf, ruleOptions } from './cargo-reader';
import { withNxProjects } from './nx-catalog';

async function cratesOnDisk({
  root,
  options,
}: Pick<Workspace, 'root' | 'options'>): Promise<string[]> {
  const reader = new CargoReader({ root: '', workspaces: options.cargoWorkspaces });
  const crates = await reader.crates(diskTree(root, new Map())).catch((error: unknown) => {
    if (error instanceof ReleaseError) return [];
    throw error;
  });
  return crates.map(({ name }) => name);
}

/** With `everyReason`, a comparison goes on to read sources where the answer is already certain. */
export async function readCatalog(
  workspace: Workspace,
  commit = workspace.repository.head,
  { everyReason = false } = {},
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
    const profile = own.profile ?? defaultProfile;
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
      profile,
      packsDebugInfo: await cargo.packsDebugInfo(tree, workspaceDirectory, profile),
      rules: cargo.rules(name, { ...ruleOptions(own), globs: globsFor(name), brief: !everyReason }),
    });
  }

  const all = await withNxProjects(workspace, tree, components, crates, globsFor);
  const completed = all.map((component) => ({
    ...component,
    rules: completeRules(workspace, component, defaultProfiles.get(component.name)),
  }));
  const known = new Set([...all.map(({ name }) => name), ...libraries]);
  const hasStrays = Object.keys(options.components).some((name) => !known.has(name));
  return {
    components: completed.sort((a, b) => (a.name < b.name ? -1 : 1)),
    libraries,
    onDisk: hasStrays ? await cratesOnDisk(workspace) : [],
  };
}
