import picomatch from 'picomatch/posix';
import type { PluginEntry } from '../options/nx-json';

/** As in Nx, the last pattern that matches decides, and a list that starts with `!` starts from everything. */
function matchesList(patterns: readonly string[], file: string): boolean {
  const last = patterns.findLast(
    (pattern) => pattern !== '' && picomatch(pattern.replace(/^!/, ''), { dot: true })(file),
  );
  return last === undefined ? patterns[0]?.startsWith('!') === true : !last.startsWith('!');
}

/**
 * Whether the `include` and `exclude` of the plugin's entry let a manifest or a project's file
 * through. Its path is relative to the workspace's root.
 */
export function isInScope(
  { include = [], exclude = [] }: Pick<PluginEntry, 'include' | 'exclude'>,
  file: string,
): boolean {
  return (include.length === 0 || matchesList(include, file)) && !matchesList(exclude, file);
}
