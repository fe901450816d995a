import {
  type Bump,
  type Change,
  type Component,
  type InputRules,
  type Inputs,
  bumpOf,
  groupBy,
  hasCode,
  parseChanges,
} from '@orb/core';
import { type RangeCommit, listCommits, touchedPaths } from '@orb/git';
import {
  type Clone,
  type TagRef,
  type Workspace,
  readCatalog,
  readObjectText,
} from '@orb/workspace';
import { type Past, bare, withoutReverted } from './history/reverts';
import { rulesSince } from './watched-inputs';

/** Components with one baseline share one walk of the history. */
const walks = new WeakMap<Clone, Map<string, Promise<RangeCommit[]>>>();

function walk(clone: Clone, base: string | undefined, head: string): Promise<RangeCommit[]> {
  const known = walks.get(clone) ?? new Map<string, Promise<RangeCommit[]>>();
  walks.set(clone, known);
  const range = `${base}..${head}`;
  const commits =
    known.get(range) ?? touchedPaths(clone.repository.root, base, head, clone.objects.env);
  known.set(range, commits);
  return commits;
}

/** Old commits may hold broken manifests; a git that fails is another matter. */
export function unlessBroken<T>(work: Promise<T>, fallback: T): Promise<T> {
  return work.catch((error: unknown) => {
    if (
      hasCode(error, 'git-failed', 'missing-object') ||
      !(error instanceof Error && 'remedy' in error)
    )
      throw error;
    return fallback;
  });
}

/** The rules that find a component's commits since a release: its own, then its former name's. */
export async function rulesOfCommits(
  workspace: Workspace,
  component: Component,
  since: TagRef | undefined,
): Promise<InputRules[]> {
  const rules = await rulesSince(workspace, component, since);
  if (!since || since.component === component.name) return [rules];
  const then = await unlessBroken(readCatalog(workspace, since.commit), undefined);
  const former = then?.components.find(({ name }) => name === since.component);
  return former ? [rules, former.rules] : [rules];
}

/** A component's inputs at both ends, so that commits from before a crate moved are found too. */
export async function inputsAtEnds(
  { trees }: Clone,
  rules: readonly InputRules[],
  ends: readonly (string | undefined)[],
): Promise<Inputs[]> {
  const commits = ends.filter((commit) => commit !== undefined);
  const found = rules.flatMap((one) =>
    commits.map((commit) => unlessBroken(one.at(trees.at(commit)), undefined)),
  );
  return (await Promise.all(found)).filter((inputs) => inputs !== undefined);
}

async function changesMeaning(
  { trees }: Clone,
  rules: readonly InputRules[],
  parent: string,
  commit: string,
): Promise<boolean> {
  for (const one of rules) {
    if (await one.at(trees.at(commit)))
      return (await one.compare(trees.at(parent), trees.at(commit))).length > 0;
  }
  return false;
}

/** A merge speaks only in conventional lines, and leaves a revert to the commit that made it. */
function speaksForMerge({ type, breaking, reverts }: Change): boolean {
  return reverts ? reverts.commits.length > 0 : type !== null || breaking;
}

/** A merge or a squash often has the title of one of its commits. */
function withoutRepeats(changes: readonly Change[], { parents }: Past): Change[] {
  const isMerge = ({ commit }: Change): boolean => (parents.get(commit)?.length ?? 0) > 1;
  const alike = groupBy(
    changes,
    ({ title, breakingNote, breaking }) => `${breaking} ${breakingNote} ${bare(title)}`,
  );
  const repeats = new Set(
    [...alike.values()].flatMap((same) =>
      same.filter(
        (change, at) =>
          same[at - 1]?.commit === change.commit || (isMerge(change) && !same.every(isMerge)),
      ),
    ),
  );
  return changes.filter((change) => !repeats.has(change));
}

/** The changes after `base`, up to `head`, to a component's inputs that still stand; newest first. */
export async function changesBetween(
  clone: Clone,
  rules: readonly InputRules[],
  base: string | undefined,
  head: string,
): Promise<Change[]> {
  const [commits, ends] = await Promise.all([
    walk(clone, base, head),
    inputsAtEnds(clone, rules, [head, base]),
  ]);
  const read = async (commit: string): Promise<Change[]> =>
    parseChanges(commit, (await readObjectText(clone, commit)).message);

  async function counts(
    { commit, parents: [parent] }: RangeCommit,
    paths: readonly string[],
  ): Promise<boolean> {
    const verdicts = new Set(
      ends.flatMap((inputs) => paths.map((path) => inputs.explain(path).counts)),
    );
    if (!verdicts.has('meaning') || verdicts.has('yes')) return verdicts.has('yes');
    return !parent || unlessBroken(changesMeaning(clone, rules, parent, commit), true);
  }

  const changes: Change[] = [];
  for (const one of commits) {
    if (await counts(one, one.paths)) changes.push(...(await read(one.commit)));
    else if (one.merged.length > 0) {
      const said = (await read(one.commit)).filter(speaksForMerge);
      if (said.length > 0 && (await counts(one, one.merged))) changes.push(...said);
    }
  }

  let all: Promise<string[]> | undefined;
  const past: Past = {
    parents: new Map(commits.map(({ commit, parents }) => [commit, parents])),
    read,
    find: async (id) =>
      (await (all ??= listCommits(clone.repository.root, [head]))).find((commit) =>
        commit.startsWith(id),
      ),
    changesOf: async (commit) =>
      changesBetween(clone, rules, (await readObjectText(clone, commit)).firstParent, commit),
  };
  return withoutRepeats(await withoutReverted(changes, past), past);
}

/** What the commits after a release ask for, under conventional versioning. */
export async function bumpSince(
  workspace: Workspace,
  component: Component,
  since: TagRef | undefined,
): Promise<Bump | undefined> {
  const rules = await rulesOfCommits(workspace, component, since);
  return bumpOf(await changesBetween(workspace, rules, since?.commit, workspace.repository.head));
}
