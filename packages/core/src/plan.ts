import { type PlacedTag, findBaseline } from './baseline';
import { ReleaseError } from './errors';
import { type Step, nextPrerelease, nextVersion } from './next-version';
import { type ExplainedReason, type Reason, explained } from './reason';
import { formatTag } from './tag';
import { type Version, compareNumbers, formatVersion, isStable, parseVersion } from './version';

export interface PlanRequest {
  readonly orbRelease: string | null;
  readonly prerelease: string | null;
  readonly releaseAs: string | null;
  readonly force: boolean;
}

/** All that is known of one component. */
export interface ComponentFacts {
  readonly name: string;
  readonly manifestVersion: string | undefined;
  readonly tags: readonly PlacedTag[];
  /** Versions under `refs/orb-release/`, which stay used even if their tag was deleted. */
  readonly claimed: readonly Version[];
  /** How its inputs differ from its baseline's. */
  readonly changes: readonly Reason[];
  /** What its commits ask for, under conventional versioning. */
  readonly step?: Step | undefined;
  /** A stable release made from a later commit of the release branch than HEAD. */
  readonly supersededBy?: string | undefined;
}

export interface PlannedRelease {
  readonly component: string;
  readonly version: string;
  readonly tag: string;
  readonly previousTag: string | null;
  readonly reasons: readonly ExplainedReason[];
}

export interface SkippedComponent {
  readonly component: string;
  readonly reason: string;
}

export interface Plan extends PlanRequest {
  readonly formatVersion: 1;
  readonly commit: string;
  readonly releases: readonly PlannedRelease[];
  readonly skipped: readonly SkippedComponent[];
}

function checkRequestedVersion(facts: ComponentFacts, used: Version[], wanted: Version): void {
  const text = formatVersion(wanted);
  if (used.some((version) => isStable(version) && compareNumbers(version, wanted) === 0)) {
    throw new ReleaseError(
      'version-used',
      `${facts.name} ${text} is already released, and a version is never used twice.`,
      'Give --release-as an unused version, or leave it out to get the next one.',
    );
  }
  const newest = findBaseline(facts.tags, null);
  if (newest && compareNumbers(wanted, newest.version) < 0) {
    throw new ReleaseError(
      'version-too-low',
      `${facts.name} ${text} is below ${newest.name}, which this commit already contains.`,
      'Give --release-as a higher version. For a hotfix, branch from the older release.',
    );
  }
}

function chooseVersion(facts: ComponentFacts, request: PlanRequest): Version {
  const used = [...facts.tags.map((tag) => tag.version), ...facts.claimed];
  const wanted = parseVersion(request.releaseAs ?? '');
  if (wanted) checkRequestedVersion(facts, used, wanted);
  const version =
    wanted ?? nextVersion(used, parseVersion(facts.manifestVersion ?? ''), facts.step);
  return request.prerelease ? nextPrerelease(used, version, request.prerelease) : version;
}

export function planComponent(
  facts: ComponentFacts,
  request: PlanRequest,
): PlannedRelease | SkippedComponent {
  const component = facts.name;
  const baseline = findBaseline(facts.tags, request.prerelease);
  const changes: readonly Reason[] = baseline ? facts.changes : [{ kind: 'first-release' }];
  if (baseline && changes.length === 0 && !request.force) {
    // Repeating the command that made the baseline is no mistake; another bad version is.
    if (request.releaseAs !== formatVersion(baseline.version)) chooseVersion(facts, request);
    return { component, reason: `unchanged since ${baseline.name}` };
  }
  if (facts.supersededBy && !request.force && !request.releaseAs && !request.prerelease) {
    return { component, reason: `already released from a later commit, as ${facts.supersededBy}` };
  }
  const version = chooseVersion(facts, request);
  return {
    component,
    version: formatVersion(version),
    tag: formatTag(component, version, request.orbRelease),
    previousTag: baseline?.name ?? null,
    reasons: (changes.length > 0 ? changes : [{ kind: 'forced' } as const]).map(explained),
  };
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
