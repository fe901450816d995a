import type { Dependency } from '../manifests/dependencies';
import type { LockedPackage } from '../manifests/lockfile';
import { edgesOf } from './crate-edges';
import { type Reach, type Step, stepNamed } from './reach';

/** The part of a reach that remains when only the dependencies that pass `follows` are followed. */
export function narrowReach(reach: Reach, follows: (dependency: Dependency) => boolean): Set<Step> {
  const steps = new Set<Step>();
  const crates = new Map([...reach.crates.values()].map((step) => [step as Step, step.crate]));
  const add = (step: Step | undefined): unknown => step && steps.add(step);
  const use = ({ id, name }: LockedPackage): unknown =>
    add(reach.byId[id] ?? stepNamed(reach, name));

  add(reach.crates.get(reach.component.directory));
  for (const step of steps) {
    const crate = crates.get(step);
    if (!crate) {
      step.uses.forEach(use);
      continue;
    }
    const { pinned } = edgesOf(reach.build, crate, reach.enabled);
    for (const dependency of crate.builtFrom.filter(follows)) {
      if (dependency.own.optional === true && reach.enabled?.has(dependency) === false) continue;
      if (dependency.directory === undefined) pinned?.get(dependency)?.forEach(use);
      else add(reach.crates.get(dependency.directory));
    }
  }
  return steps;
}
