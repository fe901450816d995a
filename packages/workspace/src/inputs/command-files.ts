import { posix } from 'node:path';
import {
  type Component,
  type ComponentOptions,
  type FileTree,
  type PathVerdict,
  changedAmong,
} from '@orb/core';
import type { ExtraInputs } from './extra-inputs';

/** These count by what they say, even where a command names them. */
const BY_MEANING = /(?:^|\/)(?:Cargo\.toml|Cargo\.lock|package\.json|project\.json|nx\.json)$/;

/** What each word of a command would name, if it were a path. */
function pathsIn(command: string, root: string): string[] {
  const quoted = [...command.matchAll(/"([^"]*)"|'([^']*)'/g)].map(([, a, b]) => a ?? b ?? '');
  return [...new Set([...quoted, ...command.split(/[\s"'`;&|<>()=]+/)])]
    .filter((word) => word !== '' && !word.startsWith('/'))
    .map((word) => posix.join(root, word.replace(/^\$\{?PWD\}?\//, '')))
    .filter((path) => !BY_MEANING.test(path));
}

/** What the words of a component's command would name, each with the option that holds it. */
export function commandPaths(
  options: Pick<ComponentOptions, 'build' | 'package'>,
  root: string,
): Map<string, string> {
  // `package` applies only to what cargo builds.
  const option = options.build === undefined ? 'package' : 'build';
  return new Map(pathsIn(options[option] ?? '', root).map((path) => [path, option]));
}

/** The tracked files that a component's command names, such as its script. */
export function commandFiles(component: Component, root: string): ExtraInputs | undefined {
  const { kind, options } = component;
  const named = commandPaths(kind === 'nx' ? { build: options.build } : options, root);
  if (named.size === 0) return undefined;
  const paths = [...named.keys()];
  const verdictOn = (path: string): PathVerdict => ({
    counts: 'yes',
    why: `the \`${named.get(path)}\` command names it`,
    known: 'option',
  });

  async function filesIn(tree: FileTree): Promise<string[]> {
    const entries = await Promise.all(paths.map((path) => tree.entry(path)));
    return paths.filter((_, at) => entries[at] && entries[at].kind !== 'directory');
  }

  return {
    at: async (tree) => new Map((await filesIn(tree)).map((path) => [path, verdictOn(path)])),
    async compare(base, head) {
      const named = await Promise.all([filesIn(base), filesIn(head)]);
      const files = await changedAmong(base, head, named.flat());
      return files.length > 0 ? [{ kind: 'files', chain: [component.name], files }] : [];
    },
  };
}
