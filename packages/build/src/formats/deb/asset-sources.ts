import { basename, join, posix, relative, resolve } from 'node:path';
import type { ReleaseError } from '@orb/core';
import { tryGit } from '@orb/git';
import type { Compiled } from '../format';
import { missingAsset } from '../source-file';
import { filesMatching, isGlob, matchesGlob } from './asset-globs';
import type { Recipe } from './recipe';

/** A file that an asset's source stands for. */
export interface Match {
  readonly path: string;
  /** Its path below a destination that is a folder. */
  readonly name: string;
  /** Whether it comes from the build, and not from the repository. */
  readonly built: boolean;
}

/** What follows `target/release/`, which stands for wherever cargo really writes. */
function belowTarget({ request }: Recipe, source: string): string | undefined {
  const match = /^(?:\.\.\/)*target\/(?:\w+(?:-\w+){2,3}\/)?([^/]+)\/(.+)$/.exec(source);
  const profiles = ['release', 'debug', request.component.profile];
  return match && profiles.includes(match[1] ?? '') ? match[2] : undefined;
}

/** As in cargo-deb, folders are kept from the first one with a wildcard, if the name has one too. */
function nameBelow(base: string, pattern: string, path: string): string {
  const segments = pattern.split('/');
  if (!isGlob(posix.basename(pattern))) return basename(path);
  return relative(join(base, ...segments.slice(0, segments.findIndex(isGlob))), path);
}

async function matchesIn(base: string, pattern: string, built: boolean): Promise<Match[]> {
  const paths = await filesMatching(base, pattern);
  return paths.map((path) => ({ path, built, name: nameBelow(base, pattern, path) }));
}

const SCRIPT_OUTPUT = /^(build\/[^/]+\/out)\/(.+)$/;

/** The target folder also holds what other builds left, so only this one's record is searched. */
async function builtMatches(build: Compiled, pattern: string): Promise<Match[]> {
  const [, folder, below] = SCRIPT_OUTPUT.exec(pattern) ?? [];
  if (folder === undefined || below === undefined) {
    return build.binaries
      .filter(({ name }) => matchesGlob(name, pattern))
      .map(({ name, path }) => ({ name, path, built: true }));
  }
  const found = build.scriptDirectories
    .filter((path) => matchesGlob(relative(build.outputDirectory, path), folder))
    .map((path) => matchesIn(path, below, true));
  return (await Promise.all(found)).flat();
}

function notBuilt(recipe: Recipe, source: string, build: Compiled | undefined): ReleaseError {
  const which = build?.flavor === undefined ? 'its build' : `its flavor ${build.flavor}`;
  return missingAsset(
    recipe,
    `${which} does not make the asset "${source}"`,
    'Under target/release/, name a binary of this crate whose required-features are on, or build/<crate>-*/out/<file>. "$auto" takes the binaries that each flavor has.',
  );
}

/** A git-ignored file may yet be written by a build script. */
async function mayBeGenerated({ request, root }: Recipe, path: string): Promise<boolean> {
  const args = ['check-ignore', '--quiet', '--no-index', '--', relative(root, path)];
  return (await tryGit(request.repositoryRoot, args)).status === 0;
}

/** The files of one asset. Without a `build`, no binaries yet, and `generated` for a build script's. */
export async function assetMatches(
  recipe: Recipe,
  source: string,
  build: Compiled | undefined,
): Promise<Match[] | 'generated'> {
  const pattern = posix.normalize(source);
  const product = belowTarget(recipe, pattern);
  if (product !== undefined) {
    if (!build && SCRIPT_OUTPUT.test(product)) return 'generated';
    const found = build ? await builtMatches(build, product) : [];
    const binaries = build?.binaries ?? recipe.request.component.binaries;
    if (found.length > 0 || binaries.some(({ name }) => matchesGlob(name, product))) return found;
    throw notBuilt(recipe, source, build);
  }
  const { directory } = recipe.crate;
  const path = resolve(directory, pattern);
  const found = await matchesIn(pattern.startsWith('/') ? '/' : directory, pattern, false);
  if (found.length > 0) return found;
  if (!build && (await mayBeGenerated(recipe, path))) return 'generated';
  // Reading it tells what is wrong with it.
  if (!isGlob(pattern)) return [{ path, name: basename(path), built: false }];
  throw missingAsset(
    recipe,
    `no file matches its asset "${source}"`,
    "Commit the files, or correct the glob, which is relative to the crate's folder.",
  );
}
