import type { Reason } from '@orb/core';
import type { LockedPackage } from '../manifests/lockfile';
import { type Reach, type ReachedPackage, type Step, chainOf } from '../reach/reach';
import { memo } from '../read/memo';
import { byText } from '../read/paths';
import type { BuildChoice } from '../settings/build-settings';
import { decisiveMoves, isLocked, movedEdges, withoutWindows } from './moved-edges';

type Change = Extract<Reason, { kind: 'dependency' }>;

/** The version, and what tells it from `other` where the versions are the same. */
function label(entry: LockedPackage | undefined, other: LockedPackage | undefined): string | null {
  if (!entry) return null;
  const { version, source, checksum } = entry;
  if (version !== other?.version) return version;
  if (source === other.source) return `${version} (checksum ${checksum?.slice(0, 8) ?? 'none'})`;
  const revision = source?.split('#')[1];
  if (!revision || revision === other.source?.split('#')[1]) {
    return `${version} (${source?.replace(/\/\/[^/]*@/, '//') ?? 'path'})`;
  }
  return `${version} (${revision.slice(0, 8)})`;
}

function change(
  user: Step | undefined,
  name: string,
  old?: LockedPackage,
  now?: LockedPackage,
): Change {
  return {
    kind: 'dependency',
    chain: chainOf(user),
    name,
    from: label(old, now),
    to: label(now, old),
  };
}

/** Versions that Cargo treats as compatible share this. */
function series({ locked }: ReachedPackage): string | undefined {
  return /^(?:0\.){0,2}\d+/.exec(locked.version)?.[0];
}

function onlyIn(reach: Reach, other: Reach): ReachedPackage[] {
  return reach.packages.filter((step) => !other.byId[step.locked.id]);
}

/** Packages that only one end reaches, with an old and a new one of the same name paired. */
function changedPackages(before: Reach, after: Reach): Change[] {
  const gone = new Map<string, ReachedPackage[]>();
  for (const step of onlyIn(before, after)) memo(gone, step.name, () => []).push(step);
  const take = (
    name: string,
    fits: (old: ReachedPackage) => boolean,
  ): LockedPackage | undefined => {
    const namesakes = gone.get(name) ?? [];
    const index = namesakes.findIndex(fits);
    return index < 0 ? undefined : namesakes.splice(index, 1)[0]?.locked;
  };
  const arrived = onlyIn(after, before)
    .map((step) => ({ step, old: take(step.name, (old) => series(old) === series(step)) }))
    .map(({ step, old }) =>
      change(step.parent, step.name, old ?? take(step.name, () => true), step.locked),
    );
  const left = [...gone.values()].flat().map((step) => change(step.parent, step.name, step.locked));
  return arrived.concat(left);
}

/** Whether it reaches, at one end, a package that the other end's lockfile lacks. */
function reachesAnUpdate(reach: Reach, other: Reach): boolean {
  return onlyIn(reach, other).some(({ locked }) => !isLocked(other, locked));
}

/**
 * How the locked packages that a component reaches differ, nearest first. Unless a manifest or
 * a setting has `rewired` it or a package was updated, only edges differ, and most of those are no change.
 */
export function comparePackages(
  before: Reach,
  after: Reach,
  choice: BuildChoice,
  rewired: boolean,
): Reason[] {
  if (!before.build.lockfile !== !after.build.lockfile) {
    const external = [before, after].some((reach) => reach.unpinned || reach.packages.length > 0);
    const [chain, file] = [[after.component.name], after.build.lockPath];
    return external ? [{ kind: 'build-setting', chain, file, setting: 'locked versions' }] : [];
  }
  const changes = changedPackages(before, after);
  const moved = movedEdges(before, after);
  const certain =
    changes.length > 0 &&
    (rewired || reachesAnUpdate(after, before) || reachesAnUpdate(before, after));
  const moves = certain
    ? withoutWindows(moved, after, choice)
    : decisiveMoves(moved, before, after, choice);
  if (!certain && moves.length === 0) return [];
  const unlisted = moves.filter(
    ({ old, now }) => changes.length === 0 || (before.byId[now.id] && after.byId[old.id]),
  );
  return changes
    .concat(unlisted.map(({ user, old, now }) => change(user, now.name, old, now)))
    .sort((a, b) => a.chain.length - b.chain.length || byText(a.name, b.name));
}
