import { type PlacedTag, comparePlaced } from '@orb/core';
import type { Ref } from '@orb/git';
import {
  type ReleaseHistory,
  type Clone,
  type Workspace,
  componentOptions,
  findComponent,
  readCatalog,
  readLocalHistory,
} from '@orb/workspace';

/** This clone's history, with any doubt about it passed on to the user. */
export async function knownHistory(
  clone: Clone,
  fetch: boolean | undefined,
): Promise<ReleaseHistory> {
  const { history, warnings } = await readLocalHistory(clone, fetch);
  for (const warning of warnings) clone.reporter.warn(warning);
  return history;
}

/** A component's tags in SemVer order, under its former names too. A name with none must at least be a component today. */
export async function knownTags(
  workspace: Workspace,
  history: ReleaseHistory,
  name: string,
): Promise<(PlacedTag & Ref)[]> {
  const { formerNames = [] } = componentOptions(workspace.options, name);
  const tags = [...new Set([...formerNames, name])].flatMap((one) => history.tagsOf(one));
  if (tags.length === 0) findComponent(await readCatalog(workspace), name);
  return tags.toSorted(comparePlaced);
}
