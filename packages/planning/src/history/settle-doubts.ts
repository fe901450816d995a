import {
  type Component,
  type ComponentFacts,
  type PlanRequest,
  TAG_REFS,
  compareNumbers,
  comparePlaced,
  findBaseline,
  highest,
  isStable,
} from '@orb/core';
import {
  type PlacedRef,
  type ReleaseHistory,
  type TagRef,
  readTagMessage,
  yankReason,
} from '@orb/workspace';
import { rulesSince } from '../watched-inputs';
import type { BranchMap } from './branch-map';
import type { Releases } from './former-names';
import { isAbove, isWhatUsersHave, placeReleases } from './place-releases';
import { type Checkout, readBranches } from './read-branches';

/** How HEAD stands to one component's releases. */
export interface Standing
  extends Releases, Pick<ComponentFacts, 'supersededBy' | 'behind' | 'offTrunk'> {
  readonly baseline: PlacedRef | undefined;
  readonly stableBaseline: PlacedRef | undefined;
}

/** The releases whose meaning for HEAD only the shape of the history can tell. */
export interface Doubts {
  /** Stable, and not in HEAD's history. */
  readonly outside: readonly PlacedRef[];
  /** The same, where the tag was deleted and its claim is left. */
  readonly deleted: readonly TagRef[];
  /** The newest on the requested channel, if HEAD does not contain it. */
  readonly tried: PlacedRef | undefined;
  /** In HEAD's history, and the baseline after all if the newest there is a hotfix that lacks it. */
  readonly rival: PlacedRef | undefined;
}

interface Subject extends Pick<PlanRequest, 'orbRelease' | 'prerelease'> {
  readonly clone: Checkout;
  readonly history: ReleaseHistory;
  readonly component: Component;
}

/**
 * Our stable tags are made on release branches, so an old topic branch that still holds one hides
 * no rewrite. A person may tag any branch.
 */
async function isRewritten(
  { clone, history }: Subject,
  map: BranchMap,
  tag: PlacedRef,
): Promise<boolean> {
  if (map.isOnReleaseBranch(tag.commit)) return false;
  const shipped = history.official?.has(TAG_REFS + tag.name) ?? true;
  if (shipped && !map.isOnAnyBranch(tag.commit)) return true;
  return isStable(tag.version) && readTagMessage(clone, tag).then(Boolean, () => true);
}

/** Whether `commit`, by default that of `since`, has the same inputs as HEAD. */
async function isLikeHead(
  { clone, component }: Subject,
  since: PlacedRef,
  commit = since.commit,
): Promise<boolean> {
  const { trees, repository } = clone;
  const rules = await rulesSince(clone, component, since);
  return (await rules.compare(trees.at(commit), trees.at(repository.head))).length === 0;
}

/** The newest release outside the release branches, if HEAD is that release under another id. */
async function findTwin(
  subject: Subject,
  map: BranchMap,
  candidates: readonly PlacedRef[],
  contained: PlacedRef | undefined,
): Promise<PlacedRef | undefined> {
  const { orbRelease } = subject;
  const newest = highest(
    candidates.filter(
      (tag) =>
        isAbove(tag, contained) &&
        !map.isOnReleaseBranch(tag.commit) &&
        (tag.orbRelease === orbRelease || contained?.orbRelease !== orbRelease),
    ),
    comparePlaced,
  );
  return newest && (await isLikeHead(subject, newest)) ? newest : undefined;
}

/** A rewritten prerelease is replaced only where the next one will outrank it. */
async function channelBaseline(
  subject: Subject,
  map: BranchMap,
  tried: PlacedRef | undefined,
  contained: PlacedRef | undefined,
  offTrunk: boolean,
): Promise<PlacedRef | undefined> {
  if (!tried || !(await isRewritten(subject, map, tried))) return contained;
  const { orbRelease, component } = subject;
  const outranked =
    (contained && compareNumbers(contained.version, tried.version) === 0) ||
    (!offTrunk && component.options.versioning !== 'conventional');
  if (map.landed && outranked && isWhatUsersHave({ map, orbRelease, contained }, tried))
    return tried;
  return (await findTwin(subject, map, [tried], contained)) ?? contained;
}

export async function settleDoubts(
  subject: Subject,
  plain: Standing,
  { outside, deleted, tried, rival }: Doubts,
): Promise<Standing> {
  const { clone, history, component, orbRelease, prerelease } = subject;
  const newest = plain.stableBaseline;
  const above = outside.filter((tag) => isAbove(tag, rival ?? newest));
  const map = await readBranches(
    clone,
    history,
    [...above, ...(tried ? [tried] : [])].map(({ commit }) => commit),
  );
  const contained = rival && newest && !map.contains(newest.commit, rival.commit) ? rival : newest;

  const gone = await Promise.all(above.map((tag) => isRewritten(subject, map, tag)));
  // A claim does not say which orb release it was for, so it may have been this one.
  const untagged = deleted
    .filter(({ commit }) => map.isOnTrunk(commit))
    .map((claim) => ({ ...claim, orbRelease, position: undefined }));
  const { replaces, lacks, supersededBy, behind } = placeReleases(
    {
      map,
      orbRelease,
      conventional: component.options.versioning === 'conventional',
      contained,
      tags: [...outside, ...untagged],
      rewritten: above.filter((_, index) => gone[index]),
    },
    clone.repository.head,
  );
  const twin = await findTwin(subject, map, above, replaces ?? contained);
  const stableBaseline = twin ?? replaces ?? contained;
  const lacked = lacks
    .filter(({ name }) => name !== twin?.name)
    .map((tag) => ({ ...tag, yanked: yankReason(clone, tag.name) !== null }));
  const { branch = 'HEAD', tip } = map;
  // From an older commit, a late job would look like a reset.
  const late = replaces && map.landed && !(await isLikeHead(subject, replaces, tip));

  const onChannel = findBaseline(
    plain.tags.filter(({ version }) => !isStable(version)),
    prerelease,
  );
  const reached = onChannel && isAbove(onChannel, stableBaseline) ? onChannel : stableBaseline;
  return {
    ...plain,
    baseline: await channelBaseline(subject, map, tried, reached, lacked.length > 0),
    stableBaseline,
    supersededBy,
    behind: behind ?? (late ? { branch, tag: replaces.name } : undefined),
    offTrunk: lacked.length > 0 ? { branch, lacks: lacked } : undefined,
  };
}
