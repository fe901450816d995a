import { type Version, compareNumbers, formatNumbers, highest, isStable } from './version';

export type Step = 'major' | 'minor' | 'patch';

const FIRST: Version = { major: 0, minor: 0, patch: 1, prerelease: '' };
const CARGO_PLACEHOLDER = '0.1.0';

/** Without a `step`, the smallest one that package managers treat as breaking. */
function bump({ major, minor, patch }: Version, step: Step | undefined): Version {
  const taken = step ?? (major > 0 ? 'major' : minor > 0 ? 'minor' : 'patch');
  if (taken === 'major') return { major: major + 1, minor: 0, patch: 0, prerelease: '' };
  if (taken === 'minor') return { major, minor: minor + 1, patch: 0, prerelease: '' };
  return { major, minor, patch: patch + 1, prerelease: '' };
}

/** A component that arrives with a real version has shipped it from its earlier home. */
export function shippedElsewhere(manifest: Version): boolean {
  return (
    isStable(manifest) &&
    manifest.major + manifest.minor > 0 &&
    formatNumbers(manifest) !== CARGO_PLACEHOLDER
  );
}

/** Cargo reads the first number of 0.x that is not zero as the one that breaks. */
function belowOne(version: Version, step: Step | undefined): Step | undefined {
  if (version.major > 0) return step;
  return step === 'minor' || step === 'patch' ? 'patch' : undefined;
}

/**
 * The next X.Y.Z, from every version that the component has used, on any branch.
 * `step` is given under conventional versioning only.
 */
export function nextVersion(
  used: readonly Version[],
  manifest: Version | undefined,
  step?: Step,
  stayBelowOne = false,
): Version {
  const arrived = used.length === 0 && manifest && shippedElsewhere(manifest);
  const shipped = arrived ? manifest : highest(used.filter(isStable), compareNumbers);
  const candidates = [
    shipped && bump(shipped, stayBelowOne ? belowOne(shipped, step) : step),
    ...used.filter((version) => !isStable(version)),
    manifest,
    FIRST,
  ].filter((version) => version !== undefined);
  return { ...(highest(candidates, compareNumbers) ?? FIRST), prerelease: '' };
}

/** The next prerelease of `version` on a channel. Each channel counts from 0. */
export function nextPrerelease(
  used: readonly Version[],
  version: Version,
  channel: string,
): Version {
  let next = 0;
  for (const other of used) {
    if (compareNumbers(other, version) !== 0) continue;
    const [name, counter = ''] = other.prerelease.split('.');
    if (name === channel && /^\d{1,15}$/.test(counter)) next = Math.max(next, Number(counter) + 1);
  }
  return { ...version, prerelease: `${channel}.${next}` };
}
