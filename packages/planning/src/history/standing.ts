import {
  type Component,
  type PlanRequest,
  comparePlaced,
  findBaseline,
  highest,
  isStable,
  isStableOrOn,
} from '@orb/core';
import {
  type PlacedRef,
  type ReleaseHistory,
  type TagRef,
  branchTips,
  trunkMatcher,
} from '@orb/workspace';
import { type Releases, releasesReader } from './former-names';
import type { Checkout } from './read-branches';
import type { Standing } from './settle-doubts';

function rivalOf(
  tags: readonly PlacedRef[],
  newest: PlacedRef | undefined,
  orbRelease: string | null,
): PlacedRef | undefined {
  if (!newest || newest.orbRelease === orbRelease) return undefined;
  const having = (suffixed: (suffix: string | null) => boolean): PlacedRef | undefined =>
    findBaseline(
      tags.filter((tag) => suffixed(tag.orbRelease)),
      null,
    );
  const own = newest.orbRelease;
  return (
    having((suffix) => suffix === orbRelease) ??
    having((suffix) => suffix !== null && own !== null && suffix > own)
  );
}

function deletedOf({ tags, claims }: Releases, history: ReleaseHistory): TagRef[] {
  const tagged = new Set(tags.map(({ commit }) => commit));
  return claims.filter(
    ({ version, commit }) =>
      isStable(version) && !tagged.has(commit) && !history.commits.includes(commit),
  );
}

/** Nearly always the newest release that HEAD contains settles it, and no more is asked of git. */
export function standingReader(
  clone: Checkout,
  history: ReleaseHistory,
  { orbRelease, prerelease }: Pick<PlanRequest, 'orbRelease' | 'prerelease'>,
): (component: Component) => Promise<Standing> {
  const releasesOf = releasesReader(clone, history);
  let upToDate: boolean | undefined;

  function containsTrunk(): boolean {
    const tips = branchTips(clone, history);
    const names = [...tips.keys()];
    const trunks = names.filter(trunkMatcher(clone, names, history.official !== undefined));
    return trunks.some((name) => history.commits.includes(tips.get(name) ?? ''));
  }

  return async (component) => {
    const releases = await releasesOf(component);
    const { tags } = releases;
    const stableBaseline = findBaseline(tags, null);
    const baseline = prerelease ? findBaseline(tags, prerelease) : stableBaseline;
    const plain = { ...releases, baseline, stableBaseline };

    const elsewhere = tags.filter(
      (tag) => tag.position === undefined && isStableOrOn(prerelease, tag),
    );
    const outside = elsewhere.filter(({ version }) => isStable(version));
    const tried = highest(
      elsewhere.filter(
        (tag) => !isStable(tag.version) && (!baseline || comparePlaced(tag, baseline) > 0),
      ),
      comparePlaced,
    );
    const rival = rivalOf(tags, stableBaseline, orbRelease);
    const deleted = deletedOf(releases, history);
    const settled =
      !tried &&
      !rival &&
      outside.every((tag) => stableBaseline && comparePlaced(tag, stableBaseline) < 0) &&
      (outside.length + deleted.length === 0 || (upToDate ??= containsTrunk()));
    if (settled) return plain;
    const { settleDoubts } = await import('./settle-doubts');
    const subject = { clone, history, component, orbRelease, prerelease };
    return settleDoubts(subject, plain, { outside, deleted, tried, rival });
  };
}
