import { lstat, stat } from 'node:fs/promises';
import { join, relative } from 'node:path';
import { ReleaseError, type Reporter, plural } from '@orb/core';
import { git, records } from '@orb/git';
import { type Output, findOutputs, mergeOutputs, pathsIn } from './find-outputs';

export interface OutputSearch {
  readonly componentName: string;
  readonly root: string;
  readonly patterns: readonly string[];
  /** `artifacts` globs must each match. Nx's `outputs` only list where files may appear. */
  readonly origin: 'artifacts' | 'outputs';
  /** The absolute paths of the files that git tracks. */
  readonly tracked: () => Promise<ReadonlySet<string>>;
  readonly reporter: Reporter;
}

export async function trackedFiles(root: string): Promise<Set<string>> {
  const listing = await git(root, ['ls-files', '-z', '--recurse-submodules']);
  return new Set(records(listing, '\0').map((path) => join(root, path)));
}

/** A build can set a file's modification time, as `cp -p` does, but not its change time. */
async function signatures(outputs: readonly Output[]): Promise<Map<string, string>> {
  const files = new Set(outputs.filter(({ members }) => !members).map(({ path }) => path));
  const found = new Map<string, string>();
  for (const path of pathsIn(outputs)) {
    // A symlink that is itself an artifact ships as the file it points to.
    const stats = await (files.has(path) ? stat : lstat)(path, { bigint: true });
    found.set(path, `${stats.ino} ${stats.size} ${stats.ctimeNs} ${stats.mtimeNs}`);
  }
  return found;
}

function nothingMatches(search: OutputSearch, pattern: string, stale: boolean): ReleaseError {
  return new ReleaseError(
    'no-artifact',
    `The build of ${search.componentName} wrote nothing that matches "${pattern}".`,
    stale
      ? 'Only files from before the build match. Delete them, or make the build write them anew.'
      : 'Check the "artifacts" option: its globs are relative to the workspace root.',
  );
}

/** Runs `build`, and returns the matches that it wrote or that git tracks: no leftovers. */
export async function freshOutputs(
  search: OutputSearch,
  build: () => Promise<void>,
): Promise<Output[]> {
  const { root, patterns, origin, reporter } = search;
  const find = (): Promise<Output[]> => findOutputs(root, patterns, origin === 'outputs');
  const before = await signatures(await find());
  await build();
  const found = await find();
  const untouched = [...(await signatures(found))]
    .filter(([path, signature]) => before.get(path) === signature)
    .map(([path]) => path);
  const tracked = untouched.length > 0 ? await search.tracked() : new Set<string>();
  const stale = new Set(untouched.filter((path) => !tracked.has(path)));
  if (stale.size > 0) {
    const names = [...stale].slice(0, 5).map((path) => relative(root, path));
    reporter.warn(
      `Left out ${plural(stale.size, 'file')} that this build of ${search.componentName} did not write: ${names.join(', ')}${stale.size > names.length ? ', …' : ''}`,
    );
  }
  const fresh = found
    .map((output) => ({
      ...output,
      members: output.members?.filter((member) => !stale.has(join(output.path, member))),
    }))
    .filter(({ path, members }) => (members ? members.length > 0 : !stale.has(path)));
  for (const pattern of origin === 'artifacts' ? patterns : []) {
    const matched = (output: Output): boolean => output.pattern === pattern;
    if (pattern.startsWith('!') || fresh.some(matched)) continue;
    throw nothingMatches(search, pattern, found.some(matched));
  }
  return mergeOutputs(fresh);
}
