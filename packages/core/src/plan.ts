import { type PlacedTag, comparePlaced, findBaseline } from './baseline';
import type { Bump } from './change';
import { type Failure, ReleaseError, toFailure } from './errors';
import type { ComponentFacts, PlanRequest } from './plan-facts';
import { chooseVersion } from './plan-version';
import { type ExplainedReason, type Reason, explained } from './reason';
import { formatTag } from './tag';
import { type Version, compareVersions, formatVersion, highest, isStable } from './version';
import type { LackedRelease } from './version-off-trunk';

export type { ComponentFacts, PlanRequest } from './plan-facts';
export type { LackedRelease, OffTrunk } from './version-off-trunk';

export interface PlannedRelease {
  readonly component: string;
  readonly version: string;
  readonly tag: string;
  readonly previousTag: string | null;
  readonly reasons: readonly ExplainedReason[];
  /** The commit that decided the version, under conventional versioning. */
  readonly bump?: Bump;
  /** What is unusual about its baseline or its version. */
  readonly remarks?: readonly string[];
  /** The names of the files that it would publish, where they are known before the build. */
  readonly files?: readonly string[];
  /** A command or globs add files that only the build can name. */
  readonly furtherFiles?: boolean;
}

export interface SkippedComponent {
  readonly component: string;
  readonly reason: string;
  /** It has changed, but no version is safe: releasing it fails with this. */
  readonly refusal?: Failure | undefined;
}

export interface Plan extends PlanRequest {
  readonly formatVersion: 1;
  readonly commit: string;
  readonly releases: readonly PlannedRelease[];
  readonly skipped: readonly SkippedComponent[];
}

function refusal(component: string, version: Version, newer: LackedRelease): SkippedComponent {
  const error = new ReleaseError(
    'no-room',
    `${component} has no free version below ${newer.name}, which this branch lacks, and ${formatVersion(version)} would put older code above it.`,
    'Release the fix from the trunk, or for an earlier orb release with --orb-release. Otherwise use --prerelease=CHANNEL, or choose the version with --release-as.',
  );
  return { component, reason: `no free version below ${newer.name}`, refusal: toFailure(error) };
}

/** Why a job that runs late must leave a component alone. */
function lateness({ supersededBy, behind }: ComponentFacts): string | undefined {
  if (supersededBy) return `already released from a later commit, as ${supersededBy}`;
  return behind && `behind ${behind.branch}, and without the release ${behind.tag}`;
}

/** The newest stable release of the orb release, where `version` takes its place without holding it. */
function displaced(
  facts: ComponentFacts,
  request: PlanRequest,
  version: Version,
): PlacedTag | undefined {
  const newest = highest(
    facts.tags.filter((tag) => isStable(tag.version) && tag.orbRelease === request.orbRelease),
    comparePlaced,
  );
  if (!newest || newest.position !== undefined || newest === facts.baseline) return undefined;
  return isStable(version) && compareVersions(version, newest.version) > 0 ? newest : undefined;
}

/** The release of HEAD, whether or not one is due and its version is safe. */
export function nextRelease(facts: ComponentFacts, request: PlanRequest): PlannedRelease {
  const { name: component, bump } = facts;
  const baseline = facts.baseline ?? findBaseline(facts.tags, request.prerelease);
  const { version, remark } = chooseVersion(facts, request);
  const changes: readonly Reason[] = baseline ? facts.changes : [{ kind: 'first-release' }];
  const passed = displaced(facts, request, version);
  const remarks = [
    baseline &&
      baseline.position === undefined &&
      `compared with ${baseline.name}, which users have although this branch's history has lost its commit`,
    remark,
    passed && `it outranks ${passed.name}, which this commit does not contain`,
  ].filter((text) => typeof text === 'string');
  return {
    component,
    version: formatVersion(version),
    tag: formatTag(component, version, request.orbRelease),
    previousTag: baseline?.name ?? null,
    reasons: (changes.length > 0 ? changes : [{ kind: 'forced' } as const]).map(explained),
    ...(bump && !request.releaseAs && { bump }),
    ...(remarks.length > 0 && { remarks }),
  };
}

export function planComponent(
  facts: ComponentFacts,
  request: PlanRequest,
): PlannedRelease | SkippedComponent {
  const component = facts.name;
  const baseline = facts.baseline ?? findBaseline(facts.tags, request.prerelease);
  if (baseline && facts.changes.length === 0 && !request.force) {
    // Repeating the command that made the baseline is no mistake; another bad version is.
    if (request.releaseAs && request.releaseAs !== formatVersion(baseline.version))
      chooseVersion(facts, request);
    const where = baseline.position === undefined ? ', whose commit this branch does not have' : '';
    return { component, reason: `unchanged since ${baseline.name}${where}` };
  }
  const automatic = !request.force && !request.releaseAs && !request.prerelease;
  const late = automatic && lateness(facts);
  if (late) return { component, reason: late };
  const chosen = facts.offTrunk && chooseVersion(facts, request);
  if (!chosen?.outranks) return nextRelease(facts, request);
  return automatic && chosen.outranks.containsHead
    ? { component, reason: `already released from a later commit, as ${chosen.outranks.name}` }
    : refusal(component, chosen.version, chosen.outranks);
}

export function planReleases(
  commit: string,
  components: readonly ComponentFacts[],
  request: PlanRequest,
): Plan {
  const decisions = components.map((facts) => planComponent(facts, request));
  return {
    formatVersion: 1,
    commit,
    orbRelease: request.orbRelease,
    prerelease: request.prerelease,
    releaseAs: request.releaseAs,
    force: request.force,
    releases: decisions.filter((decision) => 'tag' in decision),
    skipped: decisions.filter((decision) => 'reason' in decision),
  };
}

/** Throws if the component was left out because no version is safe. */
export function requireNotRefused({ refusal }: SkippedComponent): void {
  if (refusal) throw new ReleaseError(refusal.code, refusal.message, refusal.remedy);
}
