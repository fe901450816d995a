import { posix } from 'node:path';
import { type ComponentOptions, type FileTree, type PathVerdict, changedAmong } from '@orb/core';
import type { ExtraInputs } from './extra-inputs';

/** These count by what they say, even where a command names them. */
const BY_MEANING = /(?:^|\/)(?:Cargo\.toml|Cargo\.lock|package\.json|project\.json|nx\.json)$/;

/** What the words of the `build` and `package` commands would name, each with its option. */
export function commandPaths(options: ComponentOptions, root: string): Map<string, string> {
  const paths = new Map<string, string>();
  for (const option of ['build', 'package'] as const) {
    const command = options[option] ?? '';
    const quoted = [...command.matchAll(/"([^"]*)"|'([^']*)'/g)].map(([, a, b]) => a ?? b ?? '');
    for (const word of [...quoted, ...command.split(/[\s"'`;&|<>()=]+/)]) {
      const path = posix.join(root, word.replace(/^\$\{?PWD\}?\//, ''));
      if (word !== '' && !word.startsWith('/') && !BY_MEANING.test(path)) paths.set(path, option);
    }
  }
  return paths;
}

/** The tracked files that a component's commands name, such as their scripts. */
export function commandFiles(name: string, paths: ReadonlyMap<string, string>): ExtraInputs {
  async function filesIn(tree: FileTree): Promise<string[]> {
    const all = [...paths.keys()];
    const entries = await Promise.all(all.map((path) => tree.entry(path)));
    return all.filter((_, at) => entries[at] && entries[at].kind !== 'directory');
  }
  const verdictOn = (path: string): PathVerdict => ({
    counts: 'yes',
    why: `the \`${paths.get(path)}\` command names it`,
    known: 'option',
  });
  return {
    at: async (tree) => new Map((await filesIn(tree)).map((path) => [path, verdictOn(path)])),
    async compare(base, head) {
      const named = await Promise.all([filesIn(base), filesIn(head)]);
      const files = await changedAmong(base, head, named.flat());
      return files.length > 0 ? [{ kind: 'files', chain: [name], files }] : [];
    },
  };
}
