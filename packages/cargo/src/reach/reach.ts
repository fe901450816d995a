import type { Dependency } from '../manifests/dependencies';
import { type LockedPackage, Lockfile } from '../manifests/lockfile';
import { readMembers } from '../manifests/members';
import type { Package } from '../manifests/package';
import type { Folder } from '../read/folders';
import { memo } from '../read/memo';
import type { WorkspaceBuild } from '../settings/workspace-build';
import { type PathEdge, edgesOf, edgesOfUnseen } from './crate-edges';

export interface Step {
  readonly name: string;
  readonly parent: Step | undefined;
  /** The locked packages that it uses directly. */
  uses: readonly LockedPackage[];
}

export interface Source {
  readonly directory: string;
  readonly folder: Folder;
  /** `undefined` where the manifest is out of sight, as in a submodule. */
  readonly crate: Package | undefined;
}

export interface ReachedCrate extends Step, Source {}

export interface ReachedPackage extends Step {
  readonly locked: LockedPackage;
}

/** All that one component is built from, nearest first. */
export interface Reach {
  readonly build: WorkspaceBuild;
  readonly component: Package;
  /** The optional dependencies that a shipped build turns on; `undefined` if any may be. */
  readonly enabled: ReadonlySet<Dependency> | undefined;
  /** By directory. */
  readonly crates: ReadonlyMap<string, ReachedCrate>;
  readonly packages: readonly ReachedPackage[];
  readonly byId: readonly (ReachedPackage | undefined)[];
  /** Some external dependency is not locked, so it could lead to any package. */
  readonly unpinned: boolean;
}

type Wanted = PathEdge & { readonly parent: Step | undefined };

const NONE: readonly LockedPackage[] = [];
const sources = new WeakMap<WorkspaceBuild, Map<string, Promise<Source>>>();
const members = new WeakMap<WorkspaceBuild, ReturnType<typeof readMembers>>();

/** The shortest way from the component to `step`. */
export function chainOf(step: Step | undefined): string[] {
  const chain: string[] = [];
  for (let at = step; at; at = at.parent) chain.push(at.name);
  return chain.reverse();
}

export function stepNamed(reach: Reach, name: string): Step | undefined {
  for (const step of reach.crates.values()) if (step.name === name) return step;
  return reach.packages.find((step) => step.name === name);
}

function sourceAt(build: WorkspaceBuild, directory: string): Promise<Source> {
  const { revision } = build;
  const known = memo(sources, build, () => new Map());
  return memo(known, directory, async () => {
    const crate = await revision.package(directory);
    return { directory, crate, folder: await revision.folders.open(directory) };
  });
}

function pathPatches(build: WorkspaceBuild): PathEdge[] {
  return build.patches.flatMap(({ name, directory }) =>
    directory === undefined ? [] : { name, directory },
  );
}

/** A lock entry without a source is a patch, a member, or a crate outside the repository. */
async function localCrates(build: WorkspaceBuild, name: string): Promise<readonly PathEdge[]> {
  const patches = pathPatches(build).filter((patch) => patch.name === name);
  if (patches.length > 0) return patches;
  const all = await memo(members, build, () => readMembers(build.revision, build.root));
  return all.packages.filter((member) => member.name === name);
}

/** The locked packages that a walk has come to, nearest first. */
class PackageWalk {
  readonly packages: ReachedPackage[] = [];
  readonly byId: (ReachedPackage | undefined)[];
  /** Entries without a source, which the caller must look for in the repository. */
  readonly sourceless: { locked: LockedPackage; parent: Step }[] = [];
  private done = 0;

  constructor(private readonly lockfile: Lockfile | undefined) {
    this.byId = new Array<ReachedPackage | undefined>(lockfile?.idLimit ?? 0);
  }

  add(locked: LockedPackage, parent: Step): void {
    const uses = this.lockfile?.dependenciesOf(locked) ?? NONE;
    this.packages.push((this.byId[locked.id] = { name: locked.name, parent, uses, locked }));
  }

  use(parent: Step): void {
    const { uses } = parent;
    for (let index = 0; index < uses.length; index++) {
      const locked = uses[index] as LockedPackage;
      if (this.byId[locked.id] !== undefined) continue;
      if (locked.source === undefined) this.sourceless.push({ locked, parent });
      else this.add(locked, parent);
    }
  }

  /** The packages whose own dependencies have not been followed yet. */
  takeLevel(): ReachedPackage[] {
    return this.packages.slice(this.done, (this.done = this.packages.length));
  }
}

/** Walks breadth first over manifests and lockfile together, one round of reads for each level. */
export async function walkReach(
  build: WorkspaceBuild,
  component: Package,
  enabled: Reach['enabled'],
): Promise<Reach> {
  const crates = new Map<string, ReachedCrate>();
  const walk = new PackageWalk(build.lockfile instanceof Lockfile ? build.lockfile : undefined);
  const asked = new Set<string>();
  const wanted: Wanted[] = [];
  let unpinned = false;

  function want(edges: readonly PathEdge[], parent: Step | undefined): void {
    for (const { name, directory } of edges) {
      if (asked.has(directory)) continue;
      asked.add(directory);
      wanted.push({ name, directory, parent });
    }
  }

  async function load({ name, directory, parent }: Wanted): Promise<ReachedCrate> {
    const { folder, crate } = await sourceAt(build, directory);
    return { name: crate?.name ?? name, parent, uses: NONE, directory, folder, crate };
  }

  function expandCrate(step: ReachedCrate): void {
    const edges = step.crate
      ? edgesOf(build, step.crate, enabled)
      : edgesOfUnseen(build, step.name);
    crates.set(step.directory, step);
    want(edges.paths, step);
    step.uses = edges.locked;
    walk.use(step);
    if (edges.unpinned) want(pathPatches(build), step);
    unpinned ||= edges.unpinned;
  }

  want([component], undefined);
  for (let level = walk.takeLevel(); level.length + wanted.length > 0; level = walk.takeLevel()) {
    if (wanted.length > 0) (await Promise.all(wanted.splice(0).map(load))).forEach(expandCrate);
    level.forEach(walk.use, walk);
    for (const { locked, parent } of walk.sourceless.splice(0)) {
      const local = await localCrates(build, locked.name);
      if (local.length > 0) want(local, parent);
      else if (!walk.byId[locked.id]) walk.add(locked, parent);
    }
  }
  return { build, component, enabled, crates, packages: walk.packages, byId: walk.byId, unpinned };
}
