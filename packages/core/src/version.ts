/** A version without what follows `+`, which SemVer ignores. */
export interface Version {
  readonly major: number;
  readonly minor: number;
  readonly patch: number;
  /** What follows `-`; empty for a stable version. */
  readonly prerelease: string;
}

const VERSION =
  /^(\d{1,15})\.(\d{1,15})\.(\d{1,15})(?:-([\dA-Za-z-]+(?:\.[\dA-Za-z-]+)*))?(?:\+[\dA-Za-z.-]+)?$/;
const NUMERIC = /^\d+$/;

/** Wider than SemVer: real tags end in commit hashes such as `-0123456`, with a leading zero. */
export function parseVersion(text: string): Version | undefined {
  const match = text.length <= 200 ? VERSION.exec(text) : null;
  if (!match) return undefined;
  const [, major, minor, patch, prerelease = ''] = match;
  return { major: Number(major), minor: Number(minor), patch: Number(patch), prerelease };
}

export function formatNumbers({ major, minor, patch }: Version): string {
  return `${major}.${minor}.${patch}`;
}

export function formatVersion(version: Version): string {
  return formatNumbers(version) + (version.prerelease && `-${version.prerelease}`);
}

export function isStable(version: Version): boolean {
  return version.prerelease === '';
}

/** `beta` for `1.0.0-beta.7`; empty for a stable version. */
export function channelOf(version: Version): string {
  return version.prerelease.split('.', 1)[0] ?? '';
}

/** Orders by X.Y.Z alone. */
export function compareNumbers(a: Version, b: Version): number {
  return a.major - b.major || a.minor - b.minor || a.patch - b.patch;
}

function compareIdentifiers(a: string, b: string): number {
  const aIsNumber = NUMERIC.test(a);
  if (aIsNumber !== NUMERIC.test(b)) return aIsNumber ? -1 : 1;
  return aIsNumber ? Number(a) - Number(b) : a < b ? -1 : 1;
}

/**
 * SemVer precedence. The semver package would parse both versions again for each comparison, which
 * shows with thousands of tags; the tests hold this against it.
 */
export function compareVersions(a: Version, b: Version): number {
  const order = compareNumbers(a, b);
  if (order !== 0 || a.prerelease === b.prerelease) return order;
  if (isStable(a) || isStable(b)) return isStable(a) ? 1 : -1;
  const left = a.prerelease.split('.');
  const right = b.prerelease.split('.');
  for (let at = 0; at < left.length && at < right.length; at++) {
    const difference =
      left[at] === right[at] ? 0 : compareIdentifiers(left[at] ?? '', right[at] ?? '');
    if (difference !== 0) return difference;
  }
  return left.length - right.length;
}

/** The greatest item; of equals, the first. */
export function highest<T>(items: Iterable<T>, order: (a: T, b: T) => number): T | undefined {
  let best: T | undefined;
  for (const item of items) if (best === undefined || order(item, best) > 0) best = item;
  return best;
}
