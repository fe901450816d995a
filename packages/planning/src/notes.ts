import { type Component, type Reason, renderNotes } from '@orb/core';
import type { Clone } from '@orb/workspace';
import { changesBetween } from './commits';

/** The notes of a release at `head` whose baseline is `base`. */
export async function writeNotes(
  clone: Clone,
  { rules }: Component,
  range: { readonly base: string | undefined; readonly head: string },
  reasons: readonly Reason[],
): Promise<string> {
  return renderNotes(await changesBetween(clone, rules, range.base, range.head), reasons);
}
