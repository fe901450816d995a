import {
  type Component,
  type ComponentFacts,
  type PlanRequest,
  TAG_REFS,
  compareNumbers,
  comparePlaced,
  findBaseline,
  isStable,
} from '@orb/core';
import {
  type PlacedRef,
  type ReleaseHistory,
  type TagRef,
  isReleaseBranch,
  optionsAt,
  readTagMessage,
  yankReason,
} from '@orb/workspace';
import { unlessBroken } from '../commits';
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
  if (!map.isOnBranch(tag.commit, () => true)) return shipped;
  if (!isStable(tag.version) || !(await unlessBroken(readTagMessage(clone, tag), undefined)))
    return false;
  // Each branch has its own nx.json, so this one's need not list the branch that made the release.
  const options = await unlessBroken(optionsAt(clone, tag.commit), undefined);
  return !!options && !map.isOnBranch(tag.commit, (name) => isReleaseBranch({ options }, name));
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

/** The newest release that has HEAD's inputs, of those that neither this branch nor the trunk holds. */
async function findTwin(
  subject: Subject,
  map: BranchMap,
  tags: readonly PlacedRef[],
  contained: PlacedRef | undefined,
): Promise<PlacedRef | undefined> {
  const { orbRelease } = subject;
  const candidates = tags.filter(
    (tag) =>
      isAbove(tag, contained) &&
      !map.isOnOwnBranch(tag.commit) &&
      !map.isOnTrunk(tag.commit) &&
      (tag.orbRelease === orbRelease || contained?.orbRelease !== orbRelease),
  );
  for (const tag of candidates.sort(comparePlaced).reverse())
    if (await isLikeHead(subject, tag)) return tag;
  return undefined;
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

/** Those of the releases that none in HEAD's history outranks, among all or for this orb release. */
function stillCurrent(
  { orbRelease }: Subject,
  plain: Standing,
  { outside, rival }: Doubts,
): PlacedRef[] {
  const own = findBaseline(
    plain.tags.filter((tag) => tag.orbRelease === orbRelease),
    null,
  );
  return outside.filter(
    (tag) =>
      isAbove(tag, rival ?? plain.stableBaseline) ||
      (tag.orbRelease === orbRelease && isAbove(tag, own)),
  );
}

export async function settleDoubts(
  subject: Subject,
  plain: Standing,
  doubts: Doubts,
): Promise<Standing> {
  const { clone, history, component, orbRelease, prerelease } = subject;
  const { outside, deleted, tried, rival } = doubts;
  const current = stillCurrent(subject, plain, doubts);
  const placed = [...current, ...(tried ? [tried] : [])].map(({ commit }) => commit);
  const map = await readBranches(clone, history, placed);
  const newest = plain.stableBaseline;
  const contained = rival && newest && !map.contains(newest.commit, rival.commit) ? rival : newest;

  const gone = await Promise.all(current.map((tag) => isRewritten(subject, map, tag)));
  // A claim does not say which orb release it was for, so it may have been this one.
  const untagged = deleted
    .filter(({ commit }) => map.isOnTrunk(commit))
    .map((claim) => ({ ...claim, orbRelease, position: undefined }));
  const isYanked = ({ name }: { name: string }): boolean => yankReason(clone, name) !== null;
  const { replaces, lacks, later, beside } = placeReleases({
    map,
    orbRelease,
    contained,
    conventional: component.options.versioning === 'conventional',
    isYanked,
    tags: [...outside, ...untagged],
    current,
    rewritten: current.filter((_, index) => gone[index]),
  });
  const twin = await findTwin(subject, map, current, replaces ?? contained);
  const stableBaseline = twin ?? replaces ?? contained;
  const lacked = lacks
    .filter((tag) => tag !== twin)
    .map((tag) => ({
      ...tag,
      yanked: isYanked(tag),
      containsHead:
        current.includes(tag) && map.isOnTrunk(tag.commit) && map.containsHead(tag.commit),
    }));

  // A late job looks like a reset, so only what the branch holds now may outrank what it lacks.
  const outranked =
    replaces ?? current.find((tag) => tag.orbRelease === orbRelease && !lacks.includes(tag));
  const late = outranked && map.landed && !(await isLikeHead(subject, outranked, map.tip));
  const missed = beside ?? (late ? outranked : undefined);

  const { branch = 'HEAD' } = map;
  const onChannel = findBaseline(
    plain.tags.filter(({ version }) => !isStable(version)),
    prerelease,
  );
  const reached = onChannel && isAbove(onChannel, stableBaseline) ? onChannel : stableBaseline;
  return {
    ...plain,
    baseline: await channelBaseline(subject, map, tried, reached, lacked.length > 0),
    stableBaseline,
    supersededBy: later?.name,
    behind: missed && { branch, tag: missed.name },
    offTrunk: lacked.length > 0 ? { branch, lacks: lacked } : undefined,
  };
}
