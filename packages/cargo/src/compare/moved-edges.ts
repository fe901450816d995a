import { type LockedPackage, Lockfile } from '../manifests/lockfile';
import { narrowReach } from '../reach/narrow-reach';
import type { Reach, Step } from '../reach/reach';
import { memo } from '../read/memo';
import { textsIn } from '../read/toml';
import type { BuildChoice } from '../settings/build-settings';

/** A package that uses another version of its dependency, where both lockfiles hold both versions. */
export interface MovedEdge {
  readonly user: Step | undefined;
  readonly old: LockedPackage;
  readonly now: LockedPackage;
}

type Uses = readonly LockedPackage[];

/** A package that is newly used, with those of its name that no longer are. */
interface Swap {
  readonly now: LockedPackage;
  readonly namesakes: Uses;
}

const swaps = new WeakMap<Uses, Map<Uses, Swap[]>>();

/**
 * Declarations of the Windows API, which no other platform compiles. Many crates accept a range of
 * their versions, and Cargo moves those edges about on unrelated updates.
 */
const WINDOWS_BINDINGS = new Set(['windows-sys', 'windows-targets', 'windows-link']);
/** `cfg(name)` alone, with a name that only `--cfg` can set. */
const CUSTOM_CFG =
  /^cfg\((?!(?:unix|windows|true|debug_assertions|proc_macro|target_\w+)\))(\w+)\)$/;

export function isLocked({ build: { lockfile } }: Reach, { name, id }: LockedPackage): boolean {
  return lockfile instanceof Lockfile && lockfile.named(name).some((entry) => entry.id === id);
}

/**
 * An edge that merely comes or goes is no change: the lockfile joins the features of all members,
 * while those of one build follow from the manifests that it reaches.
 */
export function movedEdges(before: Reach, after: Reach): MovedEdge[] {
  const moved: MovedEdge[] = [];
  const inBoth = (entry: LockedPackage): boolean =>
    isLocked(before, entry) && isLocked(after, entry);

  function compare(former: Step | undefined, user: Step): void {
    if (!former) return;
    swapsBetween(former.uses, user.uses).forEach(({ now, namesakes }) => {
      const old = inBoth(now) && namesakes.find(inBoth);
      if (old) moved.push({ user, old, now });
    });
  }

  after.crates.forEach((step, directory) => compare(before.crates.get(directory), step));
  if (before.build.lockfile !== after.build.lockfile) {
    after.packages.forEach((step) => {
      const former = before.byId[step.locked.id];
      // An entry names the version of any dependency that has several, so its text shows a move.
      if (former && former.locked !== step.locked) compare(former, step);
    });
  }
  return moved;
}

/** Lists of edges are shared by all components, so each pair of them is compared once. */
function swapsBetween(former: Uses, current: Uses): Swap[] {
  return memo(
    memo(swaps, current, () => new Map()),
    former,
    () => {
      if (sameIds(former, current)) return [];
      const lost = without(former, current);
      return without(current, former)
        .map((now) => ({ now, namesakes: lost.filter(({ name }) => name === now.name) }))
        .filter(({ namesakes }) => namesakes.length > 0);
    },
  );
}

function without(all: Uses, some: Uses): LockedPackage[] {
  return all.filter((entry) => !some.some(({ id }) => id === entry.id));
}

function sameIds(a: Uses, b: Uses): boolean {
  if (a.length !== b.length) return false;
  for (let index = 0; index < a.length; index++) if (a[index]?.id !== b[index]?.id) return false;
  return true;
}

function platformSettings({ build: { toolchain, configs } }: Reach, choice: BuildChoice): string {
  const tables = configs.map(({ data }) => [data.build, data.target]);
  return textsIn([toolchain?.settings.targets, tables, choice.platforms]).join(' ');
}

export function withoutWindows(
  moved: readonly MovedEdge[],
  reach: Reach,
  choice: BuildChoice,
): readonly MovedEdge[] {
  const others = moved.filter(({ now }) => !WINDOWS_BINDINGS.has(now.name));
  return others.length < moved.length && /windows/i.test(platformSettings(reach, choice))
    ? moved
    : others;
}

/** Where nothing else in the lockfile differs: the moves that can reach the binary. */
export function decisiveMoves(
  moved: readonly MovedEdge[],
  before: Reach,
  after: Reach,
  choice: BuildChoice,
): MovedEdge[] {
  if (moved.length === 0) return [];
  const settings = platformSettings(after, choice);
  const built = narrowReach(after, (dependency) =>
    settings.includes(CUSTOM_CFG.exec(dependency.platform ?? '')?.[1] ?? ''),
  );
  const active = withoutWindows(moved, after, choice).filter(({ user }) => user && built.has(user));
  return active.length > 0 ? active : replacedInEveryBuild(before, after);
}

/** Versions that gave way to others among the packages that no feature or platform leaves out. */
function replacedInEveryBuild(before: Reach, after: Reach): MovedEdge[] {
  const [old, now] = [before, after].map((reach) => {
    const steps = narrowReach(reach, ({ own, platform }) => own.optional !== true && !platform);
    return reach.packages.filter((step) => steps.has(step)).map(({ locked }) => locked);
  }) as [LockedPackage[], LockedPackage[]];
  const [oldIds, nowIds] = [old, now].map((entries) => new Set(entries.map(({ id }) => id)));
  const lost = old.filter(({ id }) => !nowIds?.has(id));
  return now.flatMap((entry) => {
    const replaced = !oldIds?.has(entry.id) && lost.find(({ name }) => name === entry.name);
    if (!replaced) return [];
    return { user: after.byId[entry.id]?.parent, old: replaced, now: entry };
  });
}
