import type { Reason } from '@orb/core';
import { type Reach, chainOf, stepNamed } from '../reach/reach';
import { memo } from '../read/memo';
import { byText } from '../read/paths';
import { same } from '../read/toml';
import {
  type BuildChoice,
  type BuildSetting,
  type BuildSettings,
  buildSettings,
} from '../settings/build-settings';

/** A setting that differs, as each end that has it states it, the newer first. */
type Difference = readonly [BuildSetting, ...BuildSetting[]];

const known = new WeakMap<BuildSettings, WeakMap<BuildSettings, Difference[]>>();

function differences(old: BuildSettings, now: BuildSettings): Difference[] {
  const found: Difference[] = [];
  now.forEach((setting, key) => {
    const former = old.get(key);
    if (!same(former?.value, setting.value)) found.push(former ? [setting, former] : [setting]);
  });
  old.forEach((setting, key) => {
    if (!now.has(key)) found.push([setting]);
  });
  return found.sort(([a], [b]) => byText(a.file, b.file) || byText(a.setting, b.setting));
}

/** How the toolchain, configuration, resolver, profile and patches of a component's build differ. */
export function compareSettings(before: Reach, after: Reach, choice: BuildChoice): Reason[] {
  const old = buildSettings(before.build, choice);
  const now = buildSettings(after.build, choice);
  const byOld = memo(known, now, () => new WeakMap());
  return memo(byOld, old, () => differences(old, now)).flatMap(([latest, former = latest]) => {
    const { file, setting, onlyFor } = latest;
    const step =
      onlyFor === undefined
        ? undefined
        : (stepNamed(after, onlyFor) ?? stepNamed(before, former.onlyFor ?? onlyFor));
    if (onlyFor !== undefined && !step && !before.unpinned && !after.unpinned) return [];
    const chain = step ? chainOf(step) : [after.component.name];
    return { kind: 'build-setting', chain, file, setting };
  });
}
