import { posix } from 'node:path';
import { type Component, type FileTree, type PathVerdict, changedAmong } from '@orb/core';
import type { ExtraInputs } from './extra-inputs';

/** These count by what they say, even where a command names them. */
const BY_MEANING = /(?:^|\/)(?:Cargo\.toml|Cargo\.lock|package\.json|project\.json|nx\.json)$/;

/** The option that holds a component's command. `package` applies only to what cargo builds. */
function commandOption({ kind, options }: Component): 'build' | 'package' {
  return kind === 'cargo' && options.build === undefined ? 'package' : 'build';
}

/** What each word of a command would name, if it were a path. */
function pathsIn(command: string, root: string): string[] {
  const quoted = [...command.matchAll(/"([^"]*)"|'([^']*)'/g)].map(([, a, b]) => a ?? b ?? '');
  return [...new Set([...quoted, ...command.split(/[\s"'`;&|<>()=]+/)])]
    .filter((word) => word !== '' && !word.startsWith('/'))
    .map((word) => posix.join(root, word.replace(/^\$\{?PWD\}?\//, '')))
    .filter((path) => !BY_MEANING.test(path));
}

/** The tracked files that a component's command names, such as its script. */
export function commandFiles(component: Component, root: string): ExtraInputs | undefined {
  const option = commandOption(component);
  const paths = pathsIn(component.options[option] ?? '', root);
  if (paths.length === 0) return undefined;
  const verdict: PathVerdict = {
    counts: 'yes',
    why: `the \`${option}\` command names it`,
    known: 'option',
  };

  async function filesIn(tree: FileTree): Promise<string[]> {
    const entries = await Promise.all(paths.map((path) => tree.entry(path)));
    return paths.filter((_, at) => entries[at] && entries[at].kind !== 'directory');
  }

  return {
    at: async (tree) => new Map((await filesIn(tree)).map((path) => [path, verdict])),
    async compare(base, head) {
      const named = await Promise.all([filesIn(base), filesIn(head)]);
      const files = await changedAmong(base, head, named.flat());
      return files.length > 0 ? [{ kind: 'files', chain: [component.name], files }] : [];
    },
  };
}
