import { lstat, readdir, stat } from 'node:fs/promises';
import { join, posix, resolve } from 'node:path';
import { hasCode, joinPath } from '@orb/core';
import picomatch from 'picomatch';
import { glob } from 'tinyglobby';

/** A file, or a folder to be packed. */
export interface Output {
  /** The pattern that found it. */
  readonly pattern: string;
  /** Absolute. */
  readonly path: string;
  /** For a folder: its files, symlinks and empty folders, relative to it. */
  readonly members?: readonly string[];
}

async function membersOf(folder: string, below = ''): Promise<string[]> {
  const entries = await readdir(join(folder, below), { withFileTypes: true });
  if (entries.length === 0) return below === '' ? [] : [below];
  const members = entries.map(async (entry) => {
    const path = joinPath(below, entry.name);
    return entry.isDirectory() ? membersOf(folder, path) : [path];
  });
  return (await Promise.all(members)).flat();
}

function absent(error: unknown): undefined {
  if (hasCode(error, 'ENOENT', 'ENOTDIR')) return undefined;
  throw error;
}

/** An existing path wins over its reading as a glob, since names may hold brackets. */
async function expand(root: string, pattern: string): Promise<string[]> {
  if (await lstat(resolve(root, pattern)).catch(absent)) return [pattern];
  const options = { cwd: root, dot: true, onlyFiles: false, expandDirectories: false };
  const paths = (await glob(pattern, options)).map(tidy).sort();
  const found = new Set(paths);
  // `out/**` matches folders as well as what is in them, which would then ship twice.
  const parents = new Set(paths.map((path) => posix.dirname(path)));
  return [...found].filter((path) => !parents.has(path));
}

function tidy(path: string): string {
  return posix.normalize(path).replace(/(?<=.)\/$/, '');
}

/**
 * What `patterns` match under `root`; one that starts with `!` excludes. With `packTrees`, a
 * pattern that holds `**` stands for one folder, of which it selects the members.
 */
export async function findOutputs(
  root: string,
  patterns: readonly string[],
  packTrees = false,
): Promise<Output[]> {
  const negated = patterns.filter((pattern) => pattern.startsWith('!'));
  const excluded = picomatch(
    negated.map((pattern) => tidy(pattern.slice(1))).flatMap((path) => [path, `${path}/**`]),
    { dot: true },
  );
  const outputs: Output[] = [];
  for (const pattern of patterns.filter((candidate) => !negated.includes(candidate))) {
    const tree = packTrees && pattern.includes('**');
    const selected = tree ? picomatch(tidy(pattern), { dot: true }) : () => true;
    const base = tree ? picomatch.scan(pattern, { unescape: true }).base : pattern;
    for (const match of await expand(root, tidy(base))) {
      const path = resolve(root, match);
      const stats = await stat(path).catch(absent);
      if (!stats || excluded(match)) continue;
      if (stats.isFile()) outputs.push({ pattern, path });
      if (!stats.isDirectory()) continue;
      const members = (await membersOf(path)).filter((member) => {
        const full = posix.join(match, member);
        return selected(full) && !excluded(full);
      });
      if (members.length > 0) outputs.push({ pattern, path, members });
    }
  }
  return outputs;
}

/** The absolute paths of everything in these outputs. */
export function pathsIn(outputs: readonly Output[]): string[] {
  return outputs.flatMap(({ path, members }) => members?.map((name) => join(path, name)) ?? path);
}

/** One output for each path, however many patterns found it. */
export function mergeOutputs(outputs: readonly Output[]): Output[] {
  const byPath = new Map<string, Output>();
  for (const output of outputs) {
    const earlier = byPath.get(output.path)?.members ?? [];
    const members = output.members && [...new Set([...earlier, ...output.members])];
    byPath.set(output.path, { ...output, members });
  }
  return [...byPath.values()];
}
