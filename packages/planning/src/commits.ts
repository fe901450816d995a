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
import { type Clone, readObjectText } from '@orb/workspace';

/** Components with one baseline share one walk of the history. */
const walks = new WeakMap<Clone, Map<string, Promise<TouchedPaths[]>>>();

function walk(clone: Clone, base: string | undefined, head: string): Promise<TouchedPaths[]> {
  const known = walks.get(clone) ?? new Map<string, Promise<TouchedPaths[]>>();
  walks.set(clone, known);
  const range = `${base}..${head}`;
  const commits = known.get(range) ?? touchedPaths(clone.repository.root, base, head);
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
  clone: Clone,
  rules: InputRules,
  base: string | undefined,
  head: string,
): Promise<Change[]> {
  const { trees } = clone;
  const inputsAt = async (commit: string | undefined): Promise<Inputs | undefined> =>
    commit ? unlessBroken(rules.at(trees.at(commit)), undefined) : undefined;
  // Both ends are asked, so that commits from before a crate moved are found too.
  const [commits, ...ends] = await Promise.all([
    walk(clone, base, head),
    inputsAt(head),
    inputsAt(base),
  ]);

  const changes: Change[] = [];
  for (const { commit, paths } of commits) {
    const verdicts = new Set(
      ends.flatMap((inputs) => paths.map((path) => inputs?.explain(path).counts)),
    );
    if (!verdicts.has('yes') && !verdicts.has('meaning')) continue;
    const { firstParent, message } = await readObjectText(clone, commit);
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
  clone: Clone,
  rules: InputRules,
  base: string | undefined,
): Promise<Step> {
  return stepOf(await changesBetween(clone, rules, base, clone.repository.head));
}
