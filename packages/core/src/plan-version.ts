import { findBaseline } from './baseline';
import { ReleaseError } from './errors';
import { nextPrerelease, nextVersion, shippedElsewhere } from './next-version';
import type { ComponentFacts, PlanRequest } from './plan-facts';
import {
  type Version,
  compareNumbers,
  compareVersions,
  formatVersion,
  isStable,
  parseVersion,
} from './version';
import {
  type LackedRelease,
  type OffTrunk,
  lowestAbove,
  nextFreePatch,
  outrankedBy,
} from './version-off-trunk';

export interface ChosenVersion {
  readonly version: Version;
  /** Why it is not the version that the trunk would take. */
  readonly remark?: string | undefined;
  /** A release of newer code that this version would outrank. */
  readonly outranks?: LackedRelease | undefined;
}

function usedVersions({ tags, claimed }: ComponentFacts): Version[] {
  return [...tags.map((tag) => tag.version), ...claimed];
}

function checkRequestedVersion(facts: ComponentFacts, wanted: Version): void {
  const text = formatVersion(wanted);
  if (usedVersions(facts).some((used) => isStable(used) && compareNumbers(used, wanted) === 0)) {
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

/** Under conventional versioning a prerelease's number speaks for its commits, so HEAD must have them. */
function onTrunk(facts: ComponentFacts, request: PlanRequest): Version {
  const { step, stayBelowOne, tags } = facts;
  const manifest = parseVersion(facts.manifestVersion ?? '');
  const used = usedVersions(facts);
  if (!step) return nextVersion(used, manifest);
  const stable = used.filter(isStable);
  const capped = stayBelowOne && !request.prerelease && stable.every(({ major }) => major === 0);
  const tried = tags
    .filter(({ position, version }) => position !== undefined && !(capped && version.major > 0))
    .map(({ version }) => version);
  // A component with any tag has not just arrived, so its manifest is a floor and no more.
  const counted = [...stable, ...tried];
  if (counted.length === 0 && used.length > 0 && manifest)
    counted.push({ ...manifest, prerelease: '0' });
  return nextVersion(counted, manifest, step, stayBelowOne);
}

function offTheTrunk(facts: ComponentFacts, place: OffTrunk, request: PlanRequest): ChosenVersion {
  const manifest = parseVersion(facts.manifestVersion ?? '');
  const base =
    (facts.stableBaseline ?? findBaseline(facts.tags, null))?.version ??
    (manifest && shippedElsewhere(manifest) ? manifest : undefined);
  const version = base
    ? nextFreePatch(place, base, usedVersions(facts), manifest)
    : onTrunk(facts, request);
  const ceiling = lowestAbove(place, base);
  const lacked = ceiling ?? lowestAbove(place, undefined);
  const how =
    ceiling && compareNumbers(version, ceiling.version) < 0
      ? 'takes the next free patch below it'
      : 'takes the next free number, as there is no room below it';
  return {
    version,
    remark: `${place.branch} is off the trunk and lacks ${lacked?.name}, so it ${how}`,
    outranks: outrankedBy(place, version, request.orbRelease),
  };
}

export function chooseVersion(facts: ComponentFacts, request: PlanRequest): ChosenVersion {
  const { prerelease } = request;
  const onChannel = (version: Version): Version =>
    prerelease ? nextPrerelease(usedVersions(facts), version, prerelease) : version;
  const wanted = parseVersion(request.releaseAs ?? '');
  if (wanted) {
    checkRequestedVersion(facts, wanted);
    return { version: onChannel(wanted) };
  }
  const fix = facts.offTrunk && offTheTrunk(facts, facts.offTrunk, request);
  if (fix && !prerelease) return fix;
  if (fix) {
    // A prerelease below its own baseline would be due again at once.
    const version = onChannel(fix.version);
    const baseline = facts.baseline ?? findBaseline(facts.tags, prerelease);
    if (!baseline || compareVersions(version, baseline.version) > 0)
      return { version, remark: fix.remark };
  }
  return { version: onChannel(onTrunk(facts, request)) };
}
