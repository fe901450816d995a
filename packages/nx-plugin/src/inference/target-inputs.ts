import type { CrateNode } from '@orb/api';

// `nx affected` runs a target only if one of its inputs changed. These lists must therefore cover
// all that a release counts; the release itself then decides exactly.
const OWN_AND_DEPENDENCIES = ['{projectRoot}/**/*', '^{projectRoot}/**/*'];
const BUILD_SETTINGS = [
  'rust-toolchain',
  'rust-toolchain.toml',
  '.cargo/config',
  '.cargo/config.toml',
];
const LISTED_FILES = 50;

function inWorkspace(glob: string): string {
  return `{workspaceRoot}/${glob}`;
}

/** A folder's name covers what is under it, as it does in the `inputs` option. */
function optionInputs(globs: readonly string[] = []): string[] {
  return globs
    .filter((glob) => !glob.startsWith('!') && !glob.startsWith('../'))
    .map((glob) => glob.replace(/^\.?\/|\/$/g, ''))
    .flatMap((glob) => (glob.endsWith('*') ? [glob] : [glob, `${glob}/**/*`]))
    .map(inWorkspace);
}

export function crateInputs(
  { workspaceDirectory, strayInputs }: CrateNode,
  globs: readonly string[] | undefined,
): string[] {
  if (strayInputs === null) return [inWorkspace('**/*')];
  const segments = workspaceDirectory.split('/').filter(Boolean);
  const prefixes = [
    '',
    ...segments.map((_, index) => `${segments.slice(0, index + 1).join('/')}/`),
  ];
  const rootFiles = [
    ...['Cargo.toml', 'Cargo.lock'].map((name) => `${prefixes.at(-1)}${name}`),
    ...prefixes.flatMap((prefix) => BUILD_SETTINGS.map((name) => prefix + name)),
  ];
  // A file's folder stands for it, so that a deleted neighbour is noticed; past a count, its top folder.
  const stray = strayInputs
    .filter((path) => !rootFiles.includes(path))
    .map((path) => path.replace(/[*?[\]{}()!]+/g, '*'))
    .map((path) =>
      strayInputs.length > LISTED_FILES
        ? path.replace(/\/.*/s, '/**/*')
        : path.replace(/\/[^/]*$/, '/*'),
    );
  return [
    ...OWN_AND_DEPENDENCIES,
    ...[...new Set([...rootFiles, ...stray])].map(inWorkspace),
    ...optionInputs(globs),
  ];
}

export function projectInputs(
  hasProduction: boolean,
  globs: readonly string[] | undefined,
): string[] {
  const named = hasProduction ? ['default', 'production'] : ['default'];
  return [
    ...OWN_AND_DEPENDENCIES,
    ...named.flatMap((name) => [name, `^${name}`]),
    ...optionInputs(globs),
  ];
}
