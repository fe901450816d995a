import {
  type ComponentFacts,
  type LackedRelease,
  type PlacedTag,
  compareNumbers,
  comparePlaced,
  highest,
} from '@orb/core';
import type { BranchMap } from './branch-map';

/** One component's stable releases that HEAD does not contain, and what they are judged by. */
export interface Outside<T extends PlacedTag> {
  readonly map: BranchMap;
  readonly orbRelease: string | null;
  readonly conventional: boolean;
  /** The stable release that HEAD would be compared with, were these not there. */
  readonly contained: T | undefined;
  readonly tags: readonly T[];
  /** Those of `tags` whose commit has left the branch that it was released from. */
  readonly rewritten: readonly T[];
}

export function isAbove(tag: PlacedTag, other: PlacedTag | undefined): boolean {
  return !other || comparePlaced(tag, other) > 0;
}

/** Whether users of this orb release have `tag` in place of what HEAD contains. */
export function isWhatUsersHave(
  { map, orbRelease, contained }: Pick<Outside<PlacedTag>, 'map' | 'orbRelease' | 'contained'>,
  tag: PlacedTag,
): boolean {
  if (!isAbove(tag, contained)) return false;
  if (!contained || tag.orbRelease === orbRelease) return true;
  // A fix for an earlier orb release, on a branch that was deleted since, is nothing to the trunk.
  return contained.orbRelease !== orbRelease && map.contains(tag.commit, contained.commit);
}

/** Whether a rewritten release was made from HEAD's branch. In doubt it is the trunk's. */
function wasMadeHere<T extends PlacedTag>(outside: Outside<T>, tag: T): boolean {
  const { map, contained, conventional, orbRelease } = outside;
  const ofTrunk = outside.tags.filter(({ commit }) => map.isOnTrunk(commit));
  if (map.onTrunk && !ofTrunk.some((other) => isAbove(other, contained))) return true;
  if (map.leftTrunkLater(tag.commit)) return false;
  if (map.sharesBranchWork(tag.commit)) return true;
  // Both left the trunk at one commit, so only its number can tell.
  const { major, minor } = tag.version;
  if (tag.orbRelease !== orbRelease) return false;
  if (major !== contained?.version.major || minor !== contained.version.minor) return false;
  return ofTrunk.some(
    (other) =>
      isAbove(tag, other) ||
      (major + minor > 0 && (!conventional || other.orbRelease === orbRelease)),
  );
}

export interface Placement<T> extends Pick<ComponentFacts, 'supersededBy' | 'behind'> {
  /** A rewritten release that HEAD takes the place of. */
  readonly replaces: T | undefined;
  /** The releases of newer code that HEAD lacks, where it is off the trunk. */
  readonly lacks: readonly (T & Pick<LackedRelease, 'containsHead'>)[];
}

export function placeReleases<T extends PlacedTag>(
  outside: Outside<T>,
  head: string,
): Placement<T> {
  const { map, tags, contained, orbRelease } = outside;
  const newest = (some: readonly T[]): T | undefined => highest(some, comparePlaced);
  const above = tags.filter((tag) => isAbove(tag, contained));
  const ahead = newest(above.filter(({ commit }) => map.isOnOwnBranch(commit)));
  const own = outside.rewritten.filter(
    (tag) => isAbove(tag, contained) && wasMadeHere(outside, tag),
  );
  const replaces = own
    .filter((tag) => isAbove(tag, ahead))
    .sort((a, b) => comparePlaced(b, a))
    .find((tag) => isWhatUsersHave(outside, tag));

  const isNewerCode = (tag: T): boolean => {
    if (map.isOnTrunk(tag.commit)) return !map.onTrunk || isAbove(tag, contained);
    if (outside.rewritten.includes(tag)) return isAbove(tag, contained) && !own.includes(tag);
    return (
      map.isOnReleaseBranch(tag.commit) &&
      !map.isOnOwnBranch(tag.commit) &&
      map.leftTrunkLater(tag.commit)
    );
  };
  const lacks = tags.filter(isNewerCode).map((tag) => ({
    ...tag,
    containsHead: map.isOnReleaseBranch(tag.commit) && map.contains(tag.commit, head),
  }));

  const supersedes = (tag: T): boolean =>
    map.isOnReleaseBranch(tag.commit) &&
    (lacks.length === 0 ||
      map.isOnOwnBranch(tag.commit) ||
      (map.headWasTrunk && tag.orbRelease === orbRelease)) &&
    map.contains(tag.commit, head);
  // A commit that was merged in lacks what its branch released beside it, under any number.
  const beside = newest(
    tags.filter(
      (tag) =>
        map.landed &&
        map.isOnOwnBranch(tag.commit) &&
        (tag.orbRelease === orbRelease ||
          !contained ||
          compareNumbers(tag.version, contained.version) > 0),
    ),
  );
  return {
    replaces,
    lacks,
    supersededBy: above.toSorted((a, b) => comparePlaced(b, a)).find(supersedes)?.name,
    behind:
      beside && map.branch !== undefined ? { branch: map.branch, tag: beside.name } : undefined,
  };
}
