import { type PlanRequest, ReleaseError, isChannel, isOrbRelease, isPlainVersion } from '@orb/core';
import type { Options } from '@orb/workspace';

export interface PlanFlags {
  readonly orbRelease?: string | undefined;
  readonly prerelease?: string | undefined;
  readonly releaseAs?: string | undefined;
  readonly force?: boolean | undefined;
}

function malformed(what: string, value: string, remedy: string): ReleaseError {
  return new ReleaseError('usage', `"${value}" is not ${what}.`, remedy);
}

/** `false` stands for tags without a suffix. */
export function parseOrbRelease(value: string): string | null {
  if (value === 'false') return null;
  if (isOrbRelease(value)) return value;
  throw malformed('an orb release', value, 'Give two capital letters, as in --orb-release=KK.');
}

export function planRequest(flags: PlanFlags, options: Pick<Options, 'orbRelease'>): PlanRequest {
  const { prerelease = null, releaseAs = null, force = false } = flags;
  if (prerelease !== null && !isChannel(prerelease)) {
    const remedy = 'Give --prerelease a name of letters, digits and "-", as in --prerelease=beta.';
    throw malformed('a prerelease channel', prerelease, remedy);
  }
  if (releaseAs !== null && !isPlainVersion(releaseAs)) {
    const remedy =
      'Give --release-as three numbers, as in --release-as=1.2.3; add --prerelease for a channel.';
    throw malformed('a version', releaseAs, remedy);
  }
  const orbRelease = flags.orbRelease ?? options.orbRelease;
  if (orbRelease === undefined) {
    throw new ReleaseError(
      'no-orb-release',
      'No orb release is set, and every tag ends in one.',
      'Pass --orb-release=KK, or set "orbRelease" in the plugin\'s options in nx.json (false for no suffix).',
    );
  }
  return { orbRelease: parseOrbRelease(String(orbRelease)), prerelease, releaseAs, force };
}
