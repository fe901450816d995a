import type { ReleaseTag } from './tag';
import { type Version, compareNumbers, highest, isStable } from './version';

/** A stable release of newer code, which HEAD lacks. */
export interface LackedRelease extends Pick<ReleaseTag, 'name' | 'version' | 'orbRelease'> {
  readonly yanked: boolean;
  /** HEAD was merged into the branch that it was made from. */
  readonly containsHead: boolean;
}

/** HEAD belongs to a release branch that is not the trunk, and lacks some of the trunk's releases. */
export interface OffTrunk {
  readonly branch: string;
  readonly lacks: readonly LackedRelease[];
}

export function lowestAbove(
  { lacks }: OffTrunk,
  version: Version | undefined,
): LackedRelease | undefined {
  const above = lacks.filter((lacked) => !version || compareNumbers(lacked.version, version) > 0);
  return highest(above, (a, b) => compareNumbers(b.version, a.version));
}

/** The next free patch after `base`. A higher manifest is a floor if it is free and leaves room. */
export function nextFreePatch(
  offTrunk: OffTrunk,
  base: Version,
  used: readonly Version[],
  manifest: Version | undefined,
): Version {
  const isFree = (version: Version): boolean =>
    !used.some((other) => isStable(other) && compareNumbers(other, version) === 0);
  let next = { ...base, patch: base.patch + 1 };
  while (!isFree(next)) next = { ...next, patch: next.patch + 1 };
  const ceiling = lowestAbove(offTrunk, base)?.version;
  const raises =
    manifest &&
    compareNumbers(manifest, next) > 0 &&
    (!ceiling || compareNumbers(manifest, ceiling) < 0) &&
    isFree(manifest);
  return raises ? { ...manifest, prerelease: '' } : next;
}

/** The release of newer code that `lock` would pass over for this version. */
export function outrankedBy(
  { lacks }: OffTrunk,
  version: Version,
  orbRelease: string | null,
): LackedRelease | undefined {
  const below = lacks.filter(
    (lacked) =>
      lacked.orbRelease === orbRelease &&
      !lacked.yanked &&
      compareNumbers(lacked.version, version) < 0,
  );
  return highest(below, (a, b) => compareNumbers(a.version, b.version));
}
