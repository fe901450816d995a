import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { foldersAbove } from '@orb/core';
import { pathBelow } from '../paths';
import type { Unit } from './cargo-messages';
import type { CopySighting } from './copy-watch';
import type { Scope } from './kept-crates';

/** One run of cargo, as it was seen. Paths are relative to `root`. */
export interface WatchedRun {
  readonly root: string;
  /** The folder of the component's crate. */
  readonly directory: string;
  readonly units: readonly Unit[];
  /** The tracked files that cargo knows the build to depend on. */
  readonly declared: ReadonlySet<string>;
  /** `undefined` where the compilers could not be watched. */
  readonly seen: CopySighting | undefined;
}

/** Whether a library's macro or build script may have seen what differs between components. */
function mayDependOnRelease(run: WatchedRun, seen: CopySighting): boolean {
  const { root, directory, units, declared } = run;
  const crates = new Set(units.map((unit) => pathBelow(root, unit.directory)));
  const crateOf = (path: string): string | undefined =>
    foldersAbove(path).find((folder) => crates.has(folder));
  // The next component may not declare such a file, and then would never learn of it.
  const isShared = (path: string): boolean =>
    !path.endsWith('.rs') && [undefined, '', directory].includes(crateOf(path));
  const namesVariables = (path: string): boolean =>
    crateOf(path) !== directory &&
    statSync(join(root, path), { throwIfNoEntry: false })?.isFile() === true &&
    readFileSync(join(root, path)).includes('ORB_RELEASE_');
  return (
    seen.askedForRelease || [...seen.read].some(isShared) || [...declared].some(namesVariables)
  );
}

/**
 * For which builds each local crate of a run may be kept. Access times do not say who read a file,
 * so after anything that cargo does not know of, no crate is: the next build sees it for itself.
 */
export function scopesOf(run: WatchedRun): (unit: Unit) => Scope {
  const { root, directory, units, declared, seen } = run;
  if (!seen || seen.wrote || seen.listed.size > 0) return () => 'none';
  if ([...seen.read].some((path) => !declared.has(path))) return () => 'none';
  // A library can hand on a macro, so any crate may have called any.
  const macros = units.some(({ isMacro }) => isMacro);
  const scripts = units.filter(({ script }) => script !== undefined);
  let perRelease: boolean | undefined;
  return (unit) => {
    const folder = pathBelow(root, unit.directory);
    if (folder === undefined) return 'none';
    if (folder === directory) return 'release';
    if (!macros && !scripts.some((script) => script.directory === unit.directory)) return 'sources';
    perRelease ??= mayDependOnRelease(run, seen);
    return perRelease ? 'release' : 'commit';
  };
}
