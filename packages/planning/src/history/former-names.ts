import { type Component, parseTag } from '@orb/core';
import {
  type Clone,
  type PlacedRef,
  type ReleaseHistory,
  type TagRef,
  readTagMessage,
} from '@orb/workspace';

/** One component's tags and claims, under any name that it has had. */
export interface Releases {
  readonly tags: readonly PlacedRef[];
  readonly claims: readonly TagRef[];
}

/**
 * A branch from before a rename has no `formerNames` to go by. But the first release under the new
 * name gives the last under the old one as the release before it. The result maps old names to new.
 */
async function readLaterNames(clone: Clone, history: ReleaseHistory): Promise<[string, string][]> {
  const unseen = history.components
    .map((name) => history.tagsOf(name))
    .filter((tags) => tags.every(({ position }) => position === undefined));
  const renames = unseen.flat().map(async (tag): Promise<[string, string][]> => {
    const message = await readTagMessage(clone, tag).catch(() => undefined);
    const before = parseTag(message?.previousTag ?? '')?.component;
    return before !== undefined && before !== tag.component ? [[before, tag.component]] : [];
  });
  return (await Promise.all(renames)).flat();
}

export function releasesReader(
  clone: Clone,
  history: ReleaseHistory,
): (component: Component) => Promise<Releases> {
  let renames: Promise<[string, string][]> | undefined;
  return async ({ name, options }) => {
    const later = await (renames ??= readLaterNames(clone, history));
    const names = new Set([name]);
    for (const known of names) for (const [from, to] of later) if (from === known) names.add(to);
    const all = [...new Set([...names, ...(options.formerNames ?? [])])];
    return {
      tags: all.flatMap((one) => history.tagsOf(one)),
      claims: all.flatMap((one) => history.claimsOf(one)),
    };
  };
}
