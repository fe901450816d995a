import {
  type Change,
  type InputRules,
  type Inputs,
  type Step,
  hasCode,
  parseChange,
  stepOf,
} from '@orb/core';
import { type TouchedPaths, touchedPaths } from '@orb/git';
import { readObjectText } from '../records/release-tags';
import type { Workspace } from '../workspace';

/** Components with one baseline share one walk of the history. */
const walks = new WeakMap<Workspace, Map<string, Promise<TouchedPaths[]>>>();

function walk(
  workspace: Workspace,
  base: string | undefined,
  head: string,
): Promise<TouchedPaths[]> {
  const known = walks.get(workspace) ?? new Map<string, Promise<TouchedPaths[]>>();
  walks.set(workspace, known);
  const range = `${base}..${head}`;
  const commits = known.get(range) ?? touchedPaths(workspace.repository.root, base, head);
  known.set(range, commits);
  return commits;
}

/** Old commits may hold broken manifests; a git that fails is another matter. */
function unlessBroken<T>(work: Promise<T>, fallback: T): Promise<T> {
  return work.catch((error: unknown) => {
    if (
      hasCode(error, 'git-failed', 'missing-object') ||
      !(error instanceof Error && 'remedy' in error)
    )
      throw error;
    return fallback;
  });
}

/** The commits after `base`, up to `head`, that touched a component's inputs; newest first. */
export async function changesBetween(
  workspace: Workspace,
  rules: InputRules,
  base: string | undefined,
  head: string,
): Promise<Change[]> {
  const { trees } = workspace;
  const inputsAt = async (commit: string | undefined): Promise<Inputs | undefined> =>
    commit ? unlessBroken(rules.at(trees.at(commit)), undefined) : undefined;
  // Both ends are asked, so that commits from before a crate moved are found too.
  const [commits, ...ends] = await Promise.all([
    walk(workspace, base, head),
    inputsAt(head),
    inputsAt(base),
  ]);

  const changes: Change[] = [];
  for (const { commit, paths } of commits) {
    const verdicts = new Set(
      ends.flatMap((inputs) => paths.map((path) => inputs?.explain(path).counts)),
    );
    if (!verdicts.has('yes') && !verdicts.has('meaning')) continue;
    const { firstParent, message } = await readObjectText(workspace, commit);
    if (!verdicts.has('yes') && firstParent) {
      const differs = async (): Promise<boolean> =>
        (await rules.at(trees.at(commit))) !== undefined &&
        (await rules.compare(trees.at(firstParent), trees.at(commit))).length > 0;
      if (!(await unlessBroken(differs(), true))) continue;
    }
    changes.push(parseChange(commit, message));
  }
  return changes;
}

/** What the commits after `base` ask for, under conventional versioning. */
export async function stepSince(
  workspace: Workspace,
  rules: InputRules,
  base: string | undefined,
): Promise<Step> {
  return stepOf(await changesBetween(workspace, rules, base, workspace.repository.head));
}
