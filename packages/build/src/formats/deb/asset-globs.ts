import { lstat, readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import picomatch from 'picomatch';

/** cargo-deb's globs have `*`, `?`, `[…]` and `**`. Braces and parentheses are plain text. */
export function isGlob(pattern: string): boolean {
  return /[*?[]/.test(pattern);
}

export function matchesGlob(path: string, pattern: string): boolean {
  const escaped = pattern.replace(/[(){}|]/g, '\\$&').replaceAll('[!', '[^');
  return picomatch.isMatch(path, escaped, { dot: true, nonegate: true, noextglob: true });
}

async function expand(path: string, segments: readonly string[]): Promise<string[]> {
  const [segment, ...rest] = segments;
  if (segment === undefined) return (await lstat(path).catch(() => undefined)) ? [path] : [];
  if (!isGlob(segment)) return expand(join(path, segment), rest);
  const found = segment === '**' ? await expand(path, rest.length > 0 ? rest : ['*']) : [];
  for (const entry of await readdir(path, { withFileTypes: true }).catch(() => [])) {
    const below = join(path, entry.name);
    if (entry.name === '.git') continue;
    if (segment === '**') {
      if (entry.isDirectory()) found.push(...(await expand(below, segments)));
    } else if (matchesGlob(entry.name, segment)) {
      found.push(...(await expand(below, rest)));
    }
  }
  return found;
}

/** What a glob matches below `base`, folders left out. It lists no folder that it need not. */
export async function filesMatching(base: string, pattern: string): Promise<string[]> {
  const files: string[] = [];
  for (const path of new Set(await expand(base, pattern.split('/')))) {
    if (!(await stat(path).catch(() => undefined))?.isDirectory()) files.push(path);
  }
  return files.sort();
}
