import {
  TAG_REFS,
  compareNumbers,
  formatNumbers,
  groupBy,
  isWellFormedTag,
  parseTag,
  versionKey,
} from '@orb/core';
import { type Refs, refsUnder } from '@orb/git';
import { BRANCH_REFS, type Synced, type TagRef } from '@orb/workspace';
import { type Finding, warningFinding } from './finding';

export interface HistoryFacts {
  /** Each commit with its parents, parents first. */
  readonly graph: ReadonlyMap<string, readonly string[]>;
  readonly timeOf: (tag: string) => number;
  /** The release that a tag of ours names as the one before it. */
  readonly previousOf: (tag: string) => string | undefined;
  readonly isYanked: (tag: string) => boolean;
}

const KEEP =
  'Leave it, since a pushed tag is never deleted. `orb-release protect --all-tags` refuses new ones, and --since hides old ones.';
/** Names that promise to follow the newest release, and so to move. */
const FLOATING = /(^|\/)(latest|stable|nightly|edge|next|current|v\d+(\.\d+)?)$/i;

function nameFindings(refs: Refs, local: Refs): Finding[] {
  return refsUnder(refs, TAG_REFS).flatMap(([name, { id, commit }]) => {
    const found: Finding[] = [];
    const warn = (kind: string, what: string, remedy = KEEP): void => {
      found.push(warningFinding(kind, name, `${name} ${what}.`, remedy));
    };
    if (!parseTag(name)) {
      if (FLOATING.test(name))
        warn(
          'floating-tag',
          'is a floating tag',
          'Stop moving it, and give its users `orb-release lock`.',
        );
      else warn('malformed-tag', 'is no version');
    } else {
      if (!isWellFormedTag(name))
        warn('irregular-version', 'is not of the form v<X.Y.Z>[-<channel>.<N>]+<AA>');
      if (id === commit)
        warn(
          'lightweight-tag',
          'is lightweight, so it pins no checksums',
          'Leave it, and make new tags with `orb-release release`.',
        );
    }
    if (refs.has(BRANCH_REFS + name) || local.has(BRANCH_REFS + name)) {
      warn(
        'tag-named-like-branch',
        'is also the name of a branch, which makes it ambiguous',
        'Rename or delete the branch.',
      );
    }
    return found;
  });
}

function duplicateFindings(tags: readonly TagRef[]): Finding[] {
  return [...groupBy(tags, versionKey)].flatMap(([key, group]) => {
    const newest = group.at(-1);
    if (!newest || group.length === 1) return [];
    const message = `${key} stands under several suffixes: ${group.map(({ name }) => name).join(', ')}.`;
    return warningFinding(
      'duplicate-version',
      newest.name,
      message,
      'SemVer takes them for one version. Yank all but one.',
    );
  });
}

/** A hotfix on an older branch is no step down: only a higher version in a tag's own history is. */
function stepDownFindings(tags: readonly TagRef[], facts: HistoryFacts): Finding[] {
  const { graph, timeOf, previousOf } = facts;
  // A lightweight tag has only its commit's date, so on one commit only annotated tags have an order.
  const follows = (tag: TagRef, other: TagRef): boolean =>
    other.id !== other.commit && timeOf(tag.name) > timeOf(other.name);
  // After a reset, the release that replaces a bad one stands on an older commit, but came later.
  const replaces = (tag: TagRef, bad: TagRef): boolean =>
    previousOf(tag.name) === bad.name || (tag.id !== tag.commit && follows(tag, bad));
  const findings: Finding[] = [];
  for (const own of groupBy(tags, (tag) => tag.component).values()) {
    if (own.length === 1) continue;
    const byCommit = groupBy(own, (tag) => tag.commit);
    const peaks = new Map<string, TagRef>();
    for (const [commit, parents] of graph) {
      let peak: TagRef | undefined;
      for (const parent of parents) {
        const other = peaks.get(parent);
        if (other && other !== peak && (!peak || compareNumbers(other.version, peak.version) > 0))
          peak = other;
      }
      const inherited = peak;
      for (const tag of byCommit.get(commit) ?? []) {
        const before = peak && follows(tag, peak) ? peak : inherited;
        if (before && compareNumbers(tag.version, before.version) < 0 && !replaces(before, tag)) {
          const message = `${tag.component} went down from ${formatNumbers(before.version)} (${before.name}) to ${formatNumbers(tag.version)} (${tag.name}).`;
          findings.push(
            warningFinding(
              'version-went-down',
              tag.name,
              message,
              'Nothing to undo: the next version is derived from the highest.',
            ),
          );
        }
        if (!peak || compareNumbers(tag.version, peak.version) > 0) peak = tag;
      }
      if (peak) peaks.set(commit, peak);
    }
  }
  return findings;
}

/** What breaks the naming policy without breaking a release. */
export function untidyTags(
  { official, local }: Synced,
  oldestFirst: readonly TagRef[],
  facts: HistoryFacts,
): Finding[] {
  return [
    ...nameFindings(official, local),
    ...duplicateFindings(oldestFirst.filter(({ name }) => !facts.isYanked(name))),
    ...stepDownFindings(oldestFirst, facts),
  ];
}
