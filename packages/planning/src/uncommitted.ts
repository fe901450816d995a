import { relative, resolve, sep } from 'node:path';
import { type Component, type PathVerdict, ReleaseError, globMatcher, oneLine } from '@orb/core';
import {
  type ReleaseHistory,
  type Workspace,
  describeDestinations,
  readWorkingTree,
} from '@orb/workspace';
import { watchedRules } from './watched-inputs';

/** No source of any binary, even where nothing ignores them. */
const TOOL_FOLDERS = /(^|\/)(node_modules|\.nx)\//;

/** Options are read from the working tree, so a release does not leave out what nx.json says. */
function isInput(verdict: PathVerdict | undefined): boolean {
  return verdict?.counts !== 'no' && !(verdict?.counts === 'meaning' && verdict.known === 'option');
}

/**
 * Finds each component's uncommitted inputs, from one `git status`. `ours` are the files and
 * folders that the command was told to read or write.
 */
export async function uncommittedReader(
  workspace: Workspace,
  ours: readonly (string | undefined)[],
  history?: Promise<ReleaseHistory>,
): Promise<(component: Component) => Promise<string[]>> {
  const { repository, trees } = workspace;

  const folders = [...ours, ...describeDestinations(workspace).folders]
    .filter((path) => path !== undefined)
    .map(
      (path) => `${relative(repository.root, resolve(workspace.cwd, path)).replaceAll(sep, '/')}/`,
    );
  const candidates = (await readWorkingTree(repository)).uncommitted.filter(
    ({ path, tracked }) =>
      tracked ||
      !(TOOL_FOLDERS.test(path) || folders.some((folder) => `${path}/`.startsWith(folder))),
  );
  const rulesOf = watchedRules(workspace, repository.head, history);
  return async (component) => {
    if (candidates.length === 0) return [];
    const inputs = await (await rulesOf(component)).at(trees.at(repository.head));
    const outputs = globMatcher({
      root: repository.prefix,
      inputs: component.options.artifacts ?? [],
      ignore: [],
    });
    return candidates
      .filter(
        ({ path, tracked }) => isInput(inputs?.explain(path)) && (tracked || !outputs.added(path)),
      )
      .map(({ path }) => path);
  };
}

export function uncommittedInputs(component: string, paths: readonly string[]): ReleaseError {
  const more = paths.length > 5 ? ` and ${paths.length - 5} more` : '';
  return new ReleaseError(
    'uncommitted-changes',
    `${component} has uncommitted changes in its inputs: ${oneLine(paths.slice(0, 5).join(', '))}${more}.`,
    'A release is made from a commit: commit or stash them.',
  );
}
