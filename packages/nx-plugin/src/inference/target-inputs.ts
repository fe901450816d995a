// `nx affected` runs a target only if one of its inputs changed. These lists must therefore cover
// all that a release counts; the release itself then decides exactly.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { type CrateNode, type WatchedPaths, commandPaths } from '@orb/api';
import type { ComponentOptions } from '@orb/core';

export const OWN_AND_DEPENDENCIES = ['{projectRoot}/**/*', '^{projectRoot}/**/*'];
const BUILD_SETTINGS = [
  'rust-toolchain',
  'rust-toolchain.toml',
  '.cargo/config',
  '.cargo/config.toml',
];
const LISTED_PATHS = 50;

export function inWorkspace(glob: string): string {
  return `{workspaceRoot}/${glob}`;
}

function asGlob(path: string): string {
  return path.replace(/[*?[\]{}()!]+/g, '*');
}

function under(folder: string): string {
  return folder === '' ? '**/*' : `${asGlob(folder)}/**/*`;
}

/** Each path may be a file or a folder, or be gone. Past a count, their top folders stand for them. */
function pathGlobs(paths: readonly string[]): string[] {
  const listed =
    paths.length > LISTED_PATHS ? paths.map((path) => path.replace(/\/.*/s, '')) : paths;
  return listed.flatMap((path) => (path === '' ? under(path) : [asGlob(path), under(path)]));
}

/** What any kind of component counts besides its sources. Nx adds nx.json to every task. */
export function commonGlobs(
  root: string,
  options: ComponentOptions,
  extended: string | undefined,
): string[] {
  // A folder's name covers what is under it, as it does in the `inputs` option.
  const listed = (options.inputs ?? [])
    .filter((glob) => !glob.startsWith('!') && !glob.startsWith('../'))
    .map((glob) => glob.replace(/^\.?\/|\/$/g, ''))
    .flatMap((glob) => (glob.endsWith('*') ? [glob] : [glob, `${glob}/**/*`]));
  const scripts = [...commandPaths(options, '').keys()].filter(
    (path) => !path.startsWith('../') && isFile(join(root, path)),
  );
  const base = extended?.startsWith('./') ? [extended.slice(2).replace(/(\.json)?$/, '.json')] : [];
  return [...listed, ...scripts.map(asGlob), ...base];
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** `ownsFiles` tells whether a crate's folder is the root of a project, and so reached through the graph. */
export function crateInputs(
  { directory, workspaceDirectory, sourceFolders, strayInputs }: CrateNode,
  watched: readonly WatchedPaths[],
  ownsFiles: (folder: string) => boolean,
  common: readonly string[],
): string[] {
  if (strayInputs === null) return [inWorkspace('**/*')];
  const prefixesOf = (folder: string): string[] => {
    const segments = folder.split('/').filter(Boolean);
    return ['', ...segments.map((_, index) => `${segments.slice(0, index + 1).join('/')}/`)];
  };
  const prefixes = prefixesOf(workspaceDirectory);
  const rootFiles = [
    ...['Cargo.toml', 'Cargo.lock', 'Cross.toml'].map((name) => `${prefixes.at(-1)}${name}`),
    ...prefixes.flatMap((prefix) => BUILD_SETTINGS.map((name) => prefix + name)),
    ...prefixesOf(directory).map((prefix) => `${prefix}.gitattributes`),
  ];
  const globs = [
    ...rootFiles.map(asGlob),
    ...(sourceFolders.every(ownsFiles) ? [] : sourceFolders.map(under)),
    ...pathGlobs(strayInputs.filter((path) => !rootFiles.includes(path))),
    ...pathGlobs(watched.flatMap(({ read, listed }) => [...read, ...listed])),
    ...common,
  ];
  // Nx refuses `{projectRoot}` for a project without files.
  return [
    ...(ownsFiles(directory) ? OWN_AND_DEPENDENCIES : []),
    ...[...new Set(globs)].map(inWorkspace),
  ];
}
