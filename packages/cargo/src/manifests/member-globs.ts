import { joinPath } from '@orb/core';
import picomatch from 'picomatch/posix';
import type { Folders } from '../read/folders';
import { memo } from '../read/memo';
import { parentOf, resolvePath } from '../read/paths';
import { type TomlFile, asTable, brokenKey } from '../read/toml';

/** `[workspace] members`, relative to the repository's root. */
export interface MemberPatterns {
  readonly named: ReadonlySet<string>;
  /** `pattern` lies below `base`, a real folder whose name may hold any character. */
  readonly globs: readonly { base: string; pattern: readonly string[] }[];
}

const GLOB = /[*?[]/;
const patterns = new WeakMap<TomlFile, MemberPatterns>();

export function memberPatterns(root: TomlFile): MemberPatterns {
  return memo(patterns, root, () => {
    const { members = [] } = asTable(root.data.workspace);
    if (!Array.isArray(members) || !members.every((member) => typeof member === 'string')) {
      throw brokenKey(root, 'members', 'members is not a list of paths');
    }
    const named = new Set<string>();
    const globs = [];
    for (const member of members) {
      const segments = member.split('/');
      const first = GLOB.test(member) ? segments.findIndex((segment) => GLOB.test(segment)) : -1;
      const pattern = first < 0 ? [] : segments.splice(first).filter((s) => s !== '' && s !== '.');
      const base = resolvePath(parentOf(root.path), segments.join('/'));
      if (base === undefined) continue;
      if (first < 0) named.add(base);
      else globs.push({ base, pattern });
    }
    return { named, globs };
  });
}

/** Cargo's globs know `*`, `?` and `[…]`; braces and parentheses are plain characters. */
function segmentMatcher(segment: string): (name: string) => boolean {
  if (segment === '*') return () => true;
  const glob = segment.replace(/[(){}|+@]/g, '\\$&').replaceAll('[!', '[^');
  return picomatch(glob, { dot: true, nonegate: true });
}

/** The folders that match a pattern. With `only`, folders that cannot lead to it may be left out. */
export async function expandGlob(
  folders: Folders,
  directory: string,
  pattern: readonly string[],
  only?: string,
): Promise<string[]> {
  const [segment, ...rest] = pattern;
  if (segment === undefined) return [directory];
  if (segment === '..') return expandGlob(folders, parentOf(directory), rest, only);
  const deep = segment === '**';
  const matches = segmentMatcher(deep ? '*' : segment);
  const found = deep && rest.length > 0 ? [expandGlob(folders, directory, rest, only)] : [];
  const { entries } = await folders.open(directory);
  const names =
    only === undefined || rest.includes('..') ? entries.keys() : new Set(only.split('/'));
  for (const name of names) {
    const kind = entries.get(name)?.kind;
    // Under `**` a symlink could lead back up without end.
    if (!(kind === 'directory' || (kind === 'symlink' && !deep)) || !matches(name)) continue;
    const path = joinPath(directory, name);
    if (deep && rest.length === 0) found.push(Promise.resolve([path]));
    found.push(expandGlob(folders, path, deep ? pattern : rest, only));
  }
  return (await Promise.all(found)).flat();
}
