import { type Component, type Reason, renderNotes } from '@orb/core';
import type { TagRef, Workspace } from '@orb/workspace';
import { changesBetween, inputsAtEnds, rulesOfCommits, unlessBroken } from './commits';

export interface NotesRange {
  /** The commit after which the notes begin. */
  readonly base: string | undefined;
  readonly head: string;
  /** The release before, whose build may have read further files, or whose name may be another. */
  readonly baseline?: TagRef | undefined;
}

export async function writeNotes(
  workspace: Workspace,
  component: Component,
  { base, head, baseline }: NotesRange,
  reasons: readonly Reason[],
): Promise<string> {
  const rules = await rulesOfCommits(workspace, component, baseline);
  const sources: string[] = [];
  if (reasons.some(({ kind }) => kind === 'dependency')) {
    for (const inputs of await inputsAtEnds(workspace, rules, [head, base])) {
      const listing = await unlessBroken(inputs.list(), undefined);
      sources.push(...(listing?.sources.map(({ name }) => name) ?? []));
    }
  }
  return renderNotes(await changesBetween(workspace, rules, base, head), reasons, sources);
}
