import { type InputGlobs, type Reason, globMatcher } from '@orb/core';
import type { CrateContents } from '../inputs/crate-contents';
import type { Reach } from '../reach/reach';
import type { BuildChoice } from '../settings/build-settings';
import { changedCrateFiles, crateReasons, pairCrates } from './compare-crates';
import { comparePackages } from './compare-packages';
import { compareSettings } from './compare-settings';

export interface RuleOptions extends BuildChoice {
  readonly globs?: InputGlobs | undefined;
  /**
   * Where a manifest, the lockfile or a setting already makes it affected, read no source. The
   * reasons then name the changed files in its crates, but not those that sources pull in.
   */
  readonly brief?: boolean | undefined;
}

/** How all that one component is built from differs between two revisions. */
export async function compareReaches(
  contents: CrateContents,
  before: Reach,
  after: Reach,
  options: RuleOptions,
): Promise<Reason[]> {
  const ignoring = options.globs?.ignore.length ? globMatcher(options.globs) : undefined;
  const pairs = pairCrates(before, after);
  const settings = compareSettings(before, after, options);
  const rewired =
    settings.length > 0 || pairs.some(({ old, now, keys }) => !old || !now || keys.length > 0);
  const packages = ignoring?.ignored(after.build.lockPath)
    ? []
    : comparePackages(before, after, options, rewired);
  // `ignore` may yet take away the reasons that were found so far.
  const settled = options.brief === true && !ignoring && (rewired || packages.length > 0);
  const files = await changedCrateFiles(contents, { before, after, pairs }, options, settled);
  return [...crateReasons(pairs, files), ...packages, ...settings];
}
