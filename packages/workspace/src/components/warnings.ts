import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import {
  type CargoComponent,
  type Component,
  type NxComponent,
  ReleaseError,
  globMatcher,
  joinPath,
  oneLine,
} from '@orb/core';
import { differingOptions, onlyInvalid } from '../inputs/build-options';
import { committedOptions } from '../inputs/committed-options';
import { lastWorkingTree } from '../inputs/working-tree';
import type { Workspace } from '../workspace';
import { cargoReaderOf, ruleOptions } from './cargo-reader';
import { configurationWarnings } from './nx-catalog';

type Site = Pick<Workspace, 'options' | 'repository' | 'trees' | 'configuration'>;

export interface DueComponent {
  readonly component: Component;
  readonly version: string;
  /** It has no earlier release. */
  readonly first: boolean;
}

/** A build tool or a script, either of which may read the manifest's version. */
const MAY_COMPILE =
  /\b(?:cargo|cross|maturin|wasm-pack|trunk|g?make|just|task|nix|docker|podman|bazel|nx|np[mx]|pnpm|yarn|bun|node|python3?|(?:ba|z)?sh)\b|(?:^|[;&|]\s*)[\w.-]*\//;
/** What tools leave in any folder, and no binary is meant to embed. */
const LITTER = /(?:^|\/)(?:target|node_modules|__pycache__|\.git|\.nx|\.DS_Store)(?:\/|$)/;

function staleVersion({ component, version }: DueComponent): string[] {
  const { name, manifestVersion, options } = component;
  const command = options.build ?? '';
  if (manifestVersion === undefined || manifestVersion === version) return [];
  if (!MAY_COMPILE.test(command) || /ORB_RELEASE_(?:VERSION|TAG)/.test(command)) return [];
  return [
    `${name} is built by its "build" command from a manifest that says ${manifestVersion}, so ${version} may report itself as that. Have the command pass on $ORB_RELEASE_VERSION${component.kind === 'cargo' ? ', or replace it with "package", which runs on a stamped build' : ''}.`,
  ];
}

/** The git-ignored paths in what a crate's sources name, which a copy of the commit lacks. */
async function ignoredInputs(site: Site, { name, options }: Component): Promise<string[]> {
  const { root, prefix, head } = site.repository;
  // A file at the top lies in no folder that could be embedded.
  const paths = (await lastWorkingTree(site.repository)).ignored
    .filter((path) => path.includes('/'))
    .map((path) => path.replace(/\/$/, ''))
    .filter((path) => !LITTER.test(path));
  if (paths.length === 0) return [];
  const tree = site.trees.at(head);
  const named = await cargoReaderOf(site).namedPaths(tree, name, ruleOptions(options));
  const isIn = (path: string, folder: string): boolean =>
    `${path}/`.startsWith(joinPath(folder, ''));
  const { ignored } = globMatcher({ root: prefix, inputs: [], ignore: options.ignore ?? [] });
  return paths.filter(
    (path) =>
      !ignored(path) &&
      named.some((one) => isIn(path, one) || (isIn(one, path) && existsSync(join(root, one)))),
  );
}

async function crateWarnings(
  site: Site,
  component: CargoComponent,
  first: boolean,
): Promise<string[]> {
  const { name, options, workspaceDirectory } = component;
  const tree = site.trees.at(site.repository.head);
  const found = await cargoReaderOf(site).pitfalls(tree, name, ruleOptions(options));
  if (!found) return [];
  const warnings: string[] = [];
  const own = site.options.components[name];
  if (first && found.internalMark && own?.release !== true) {
    warnings.push(
      `${name} is marked \`${found.internalMark}\`, yet it is about to get its first tag, which cannot be taken back. Set its "release" option to false, or to true if this is meant.`,
    );
  }
  if (own?.buildTarget !== undefined) {
    warnings.push(
      `"buildTarget" does nothing for ${name}, since cargo builds a crate. Remove it, or run the target in a "build" command.`,
    );
  }
  // A command may run cargo in any folder, make the files to embed, and ship libraries.
  if (options.build !== undefined) return warnings;
  for (const config of found.unreadConfigs) {
    warnings.push(
      `${config} does not apply to a release of ${name}, for which cargo runs in the workspace's folder. Move its settings to ${posix.join(workspaceDirectory, '.cargo/config.toml')}, or give ${name} a "build" command.`,
    );
  }
  if (found.dylibs.length > 0) {
    warnings.push(
      `${name} links the dylib ${found.dylibs.join(', ')}, which is not released with it, so it will not start elsewhere. Add "rlib" to that crate's crate-type.`,
    );
  }
  const ignored = await ignoredInputs(site, component);
  if (ignored.length > 0) {
    const more = ignored.length > 3 ? ` and ${ignored.length - 3} more` : '';
    warnings.push(
      `${name} embeds a folder with git-ignored files, which a release is built without: ${oneLine(ignored.slice(0, 3).join(', '))}${more}. Commit them, make them in build.rs or a "build" command, or list them in "ignore" if it does not need them.`,
    );
  }
  return warnings;
}

function unseenInputs({ name, unseenInputs: unseen = [] }: NxComponent): string[] {
  if (unseen.length === 0) return [];
  return [
    `The build of ${name} depends on ${oneLine(unseen.join(', '))}, which no commit holds, so a change there releases nothing. Use --force after one.`,
  ];
}

/** Options apply from the working tree, but the next plan compares those that were committed. */
async function uncommittedOptions(site: Site, due: readonly DueComponent[]): Promise<string[]> {
  const { repository, trees, options } = site;
  const tree = trees.at(repository.head);
  const committed = await committedOptions(tree, repository.prefix).catch(onlyInvalid);
  if (committed instanceof ReleaseError) return [];
  const differing = due.flatMap(({ component }) =>
    differingOptions(component, [committed.written, options]),
  );
  if (differing.length === 0) return [];
  const names = [...new Set(differing)].map((option) => `"${option}"`).join(', ');
  return [
    `${committed.file} is not committed with its ${names}, so a release would not match its commit. Commit the file first.`,
  ];
}

async function nestedWorkspaces(site: Site): Promise<string[]> {
  const { repository, trees } = site;
  const folders = await cargoReaderOf(site).nestedWorkspaces(trees.at(repository.head));
  return folders.map(
    (folder) =>
      `${oneLine(folder)} is a Cargo workspace inside another, so its binaries are not released. List the workspaces to release from in "cargoWorkspaces", with it or without.`,
  );
}

function nothingReleased({ options }: Site): string[] {
  const optsIn = Object.values(options.components).some(({ release }) => release === true);
  if (options.release !== false || optsIn) return [];
  return [
    'No component is released, since "release" is false for all. Opt one in with "components": { "NAME": { "release": true } }.',
  ];
}

/** What would otherwise be passed over in silence, each with its remedy. Ask once for a run. */
export async function releaseWarnings(site: Site, due: readonly DueComponent[]): Promise<string[]> {
  const found = await Promise.all([
    nothingReleased(site),
    nestedWorkspaces(site),
    configurationWarnings(
      site.configuration,
      due.map(({ component }) => component),
    ),
    uncommittedOptions(site, due),
    ...due.flatMap(({ component, version, first }) => [
      staleVersion({ component, version, first }),
      component.kind === 'cargo' ? crateWarnings(site, component, first) : unseenInputs(component),
    ]),
  ]);
  return found.flat();
}
