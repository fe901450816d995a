import { type PlacedTag, comparePlaced, highest } from '@orb/core';
import type { BranchMap } from './branch-map';

/** What a component's releases are judged by. */
export interface Viewpoint {
  readonly map: BranchMap;
  readonly orbRelease: string | null;
  /** The release in HEAD's history that it would be compared with. */
  readonly contained: PlacedTag | undefined;
}

/** One component's stable releases that HEAD does not contain. */
export interface Outside<T extends PlacedTag> extends Viewpoint {
  readonly conventional: boolean;
  isYanked(tag: PlacedTag): boolean;
  readonly tags: readonly T[];
  /** Those that no release in HEAD's history outranks, among all or for this orb release. */
  readonly current: readonly T[];
  /** Those of `current` whose commit has left the branch that it was released from. */
  readonly rewritten: readonly T[];
}

export interface Placement<T> {
  /** A rewritten release that HEAD takes the place of. */
  readonly replaces: T | undefined;
  /** The releases of newer code that HEAD lacks, where it is off the trunk. */
  readonly lacks: readonly T[];
  /** Made from a later commit than HEAD, so that HEAD has nothing left to release. */
  readonly later: T | undefined;
  /** On HEAD's branch, though not made from HEAD: one of the two was merged in. */
  readonly beside: T | undefined;
}

export function isAbove(tag: PlacedTag, other: PlacedTag | undefined): boolean {
  return !other || comparePlaced(tag, other) > 0;
}

/** Whether users of this orb release have `tag` in place of what HEAD contains. */
export function isWhatUsersHave(
  { map, orbRelease, contained }: Viewpoint,
  tag: PlacedTag,
): boolean {
  if (!isAbove(tag, contained)) return false;
  if (!contained || tag.orbRelease === orbRelease) return true;
  // A fix for an earlier orb release, on a branch that was deleted since, is nothing to the trunk.
  return contained.orbRelease !== orbRelease && map.contains(tag.commit, contained.commit);
}

/**
 * Whether a release is a fix to the line that HEAD is on. The trunk's history may have been
 * rewritten, so that it is not on the trunk proves nothing: its number has to tell.
 */
function isFixToThisLine(outside: Outside<PlacedTag>, tag: PlacedTag): boolean {
  const { map, contained, conventional } = outside;
  const isOnLine = ({ version }: PlacedTag): boolean =>
    version.major === contained?.version.major && version.minor === contained.version.minor;
  const trunkTakesPatches = conventional || tag.version.major + tag.version.minor === 0;
  // It went past a release of the trunk, or stayed below a higher line. The trunk's own patch looks
  // like that too, which does no harm while `lock` picks from the higher line.
  const shows = (other: PlacedTag): boolean =>
    isAbove(tag, other)
      ? map.isOnTrunk(other.commit)
      : !isOnLine(other) &&
        (!trunkTakesPatches || (other.orbRelease === tag.orbRelease && !outside.isYanked(other)));
  return isOnLine(tag) && outside.tags.some(shows) && !map.leftTrunkLater(tag.commit);
}

export function placeReleases<T extends PlacedTag>(outside: Outside<T>): Placement<T> {
  const { map, tags, current, orbRelease } = outside;
  const newestFirst = (some: readonly T[]): T[] => some.toSorted((a, b) => comparePlaced(b, a));
  const ofTrunk = tags.filter(({ commit }) => map.isOnTrunk(commit));
  // Of several branches that a glob makes the trunk, those that lack nothing newer are the trunk.
  const offTrunk = !map.onTrunk || ofTrunk.some((tag) => current.includes(tag));
  const ahead = highest(
    current.filter(({ commit }) => map.isOnOwnBranch(commit)),
    comparePlaced,
  );
  const inDoubt = current.filter(
    (tag) =>
      offTrunk &&
      !map.isOnTrunk(tag.commit) &&
      !map.isOnOwnBranch(tag.commit) &&
      !isFixToThisLine(outside, tag),
  );
  const lacks = offTrunk ? [...ofTrunk, ...inDoubt] : [];

  const wasMadeHere = (tag: T): boolean =>
    !offTrunk || (tag.orbRelease === orbRelease && !inDoubt.includes(tag));
  const replaces = newestFirst(outside.rewritten).find(
    (tag) => isAbove(tag, ahead) && wasMadeHere(tag) && isWhatUsersHave(outside, tag),
  );
  // Another branch's release serves only its own orb release, and a fix that was merged back is
  // still due on the branch that it was made for.
  const supersedes = ({ commit, orbRelease: theirs }: T): boolean =>
    map.isOnOwnBranch(commit) ||
    (theirs === orbRelease &&
      map.isOnReleaseBranch(commit) &&
      (lacks.length === 0 || map.headWasTrunk));
  const later = newestFirst(current).find(
    (tag) => isAbove(tag, replaces) && supersedes(tag) && map.containsHead(tag.commit),
  );
  return { replaces, lacks, later, beside: map.landed ? ahead : undefined };
}
