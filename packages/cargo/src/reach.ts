import { type PathEdge, edgesOf, edgesOfUnseen } from './crate-edges';
import type { Folder } from './folders';
import type { LockedPackage } from './lockfile';
import { readMembers } from './members';
import { memo } from './memo';
import type { Package } from './package';
import { type WorkspaceBuild, soundLockfile } from './workspace-build';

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
  /** By directory. */
  readonly crates: ReadonlyMap<string, ReachedCrate>;
  /** By id. */
  readonly packages: ReadonlyMap<string, ReachedPackage>;
  /** Some external dependency is not locked, so it could lead to any package. */
  readonly unpinned: boolean;
}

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
  for (const step of reach.packages.values()) if (step.name === name) return step;
  return undefined;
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

/** Walks breadth first over manifests and lockfile together, one round of reads for each level. */
export async function walkReach(build: WorkspaceBuild, component: Package): Promise<Reach> {
  const crates = new Map<string, ReachedCrate>();
  const packages = new Map<string, ReachedPackage>();
  const asked = new Set<string>();
  let unpinned = false;
  let wanted: { edge: PathEdge; parent: Step | undefined }[] = [];
  let found: ReachedPackage[] = [];
  let sourceless: { locked: LockedPackage; parent: Step }[] = [];

  function want(edges: readonly PathEdge[], parent: Step | undefined): void {
    for (const edge of edges) {
      if (asked.has(edge.directory)) continue;
      asked.add(edge.directory);
      wanted.push({ edge, parent });
    }
  }

  function add(locked: LockedPackage, parent: Step): void {
    const step = { name: locked.name, parent, uses: [], locked };
    packages.set(locked.id, step);
    found.push(step);
  }

  function use(parent: Step, uses: readonly LockedPackage[]): void {
    parent.uses = uses;
    for (const locked of uses) {
      if (packages.has(locked.id)) continue;
      if (locked.source === undefined) sourceless.push({ locked, parent });
      else add(locked, parent);
    }
  }

  function expandCrate(step: ReachedCrate): void {
    const edges = step.crate ? edgesOf(build, step.crate) : edgesOfUnseen(build, step.name);
    crates.set(step.directory, step);
    want(edges.paths, step);
    use(step, edges.locked);
    if (edges.unpinned) want(pathPatches(build), step);
    unpinned ||= edges.unpinned;
  }

  want([component], undefined);
  while (wanted.length + found.length > 0) {
    const [level, lockedLevel] = [wanted, found];
    [wanted, found, sourceless] = [[], [], []];
    const loaded = await Promise.all(level.map(({ edge }) => sourceAt(build, edge.directory)));
    for (const [index, { edge, parent }] of level.entries()) {
      const { directory, folder, crate } = loaded[index] as Source;
      expandCrate({ name: crate?.name ?? edge.name, parent, uses: [], directory, folder, crate });
    }
    const lockfile = lockedLevel.length > 0 ? soundLockfile(build) : undefined;
    if (lockfile) for (const step of lockedLevel) use(step, lockfile.dependenciesOf(step.locked));
    for (const { locked, parent } of sourceless) {
      const local = await localCrates(build, locked.name);
      if (local.length > 0) want(local, parent);
      else if (!packages.has(locked.id)) add(locked, parent);
    }
  }
  return { build, component, crates, packages, unpinned };
}
