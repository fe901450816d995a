import type { Reason } from '@orb/core';
import { type BuildChoice, buildSettings } from './build-settings';
import { byText } from './paths';
import { type Reach, chainOf, stepNamed } from './reach';

/** How the toolchain, configuration, resolver, profile and patches of a component's build differ. */
export function compareSettings(before: Reach, after: Reach, choice: BuildChoice): Reason[] {
  const old = buildSettings(before.build, choice);
  const now = buildSettings(after.build, choice);
  const reasons: Extract<Reason, { kind: 'build-setting' }>[] = [];
  for (const [key, { file, setting, onlyFor }] of new Map([...old, ...now])) {
    if (old.get(key)?.value === now.get(key)?.value) continue;
    let chain = [after.component.name];
    if (onlyFor !== undefined) {
      const formerly = old.get(key)?.onlyFor ?? onlyFor;
      const step = stepNamed(after, onlyFor) ?? stepNamed(before, formerly);
      if (step) chain = chainOf(step);
      else if (!before.unpinned && !after.unpinned) continue;
    }
    reasons.push({ kind: 'build-setting', chain, file, setting });
  }
  return reasons.sort((a, b) => byText(a.file, b.file) || byText(a.setting, b.setting));
}
