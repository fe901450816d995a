import { groupBy } from '@orb/core';
import { type Dependency, sourceOf } from '../manifests/dependencies';
import type { LockedPackage, Lockfile } from '../manifests/lockfile';
import type { Package } from '../manifests/package';
import { maySatisfy } from '../manifests/version-requirement';
import { memo } from '../read/memo';
import { asText } from '../read/toml';
import { type WorkspaceBuild, soundLockfile } from '../settings/workspace-build';

export interface PathEdge {
  readonly name: string;
  readonly directory: string;
}

/** What one crate is built from, directly. */
export interface Edges {
  readonly paths: readonly PathEdge[];
  readonly locked: readonly LockedPackage[];
  /** The entries of `locked` that each external dependency stands for. */
  readonly pinned?: ReadonlyMap<Dependency, readonly LockedPackage[]>;
  /** It has an external dependency that no lockfile pins, which could lead to any package. */
  readonly unpinned: boolean;
}

const known = new WeakMap<WorkspaceBuild, Map<string, Edges>>();

/** The edges of a crate whose optional dependencies are off, except those that are `enabled`. */
export function edgesOf(
  build: WorkspaceBuild,
  crate: Package,
  enabled: ReadonlySet<Dependency> | undefined,
): Edges {
  const off = enabled ? crate.optional.filter((dependency) => !enabled.has(dependency)) : [];
  return memo(
    memo(known, build, () => new Map()),
    [crate.directory, ...off.map(({ key }) => key)].join('\0'),
    () => findEdges(build, crate, off),
  );
}

/** For a crate whose manifest is out of sight, as in a submodule, only the lockfile tells. */
export function edgesOfUnseen(build: WorkspaceBuild, name: string): Edges {
  const lockfile = soundLockfile(build);
  const locked = lockfile ? lockedDependencies(lockfile, name, undefined) : undefined;
  return { paths: [], locked: locked ?? [], unpinned: !locked };
}

function lockedDependencies(
  lockfile: Lockfile,
  name: string,
  version: unknown,
): readonly LockedPackage[] | undefined {
  const local = lockfile.named(name).filter(({ source }) => source === undefined);
  const entry = local.find((candidate) => candidate.version === version);
  if (entry) return lockfile.dependenciesOf(entry);
  return local.length > 0 ? local.flatMap((other) => lockfile.dependenciesOf(other)) : undefined;
}

/** A member's lock entry lists its dev-dependencies too, so the manifest picks from it. */
function findEdges(build: WorkspaceBuild, crate: Package, off: readonly Dependency[]): Edges {
  const paths: PathEdge[] = [];
  const external: Dependency[] = [];
  for (const dependency of crate.builtFrom) {
    if (off.includes(dependency)) continue;
    const { name, directory } = dependency;
    if (directory === undefined) external.push(dependency);
    else paths.push({ name, directory });
  }
  const lockfile = external.length > 0 ? soundLockfile(build) : undefined;
  if (!lockfile) return { paths, locked: [], unpinned: external.length > 0 };

  const listed = lockedDependencies(lockfile, crate.name, crate.fields.version);
  const byName = groupBy(listed ?? [], ({ name }) => name);
  const pinned = new Map<Dependency, readonly LockedPackage[]>();
  let unpinned = false;
  for (const dependency of external) {
    let candidates: readonly LockedPackage[] = byName.get(dependency.name) ?? [];
    if (candidates.length === 0) {
      // Outside the workspace, an optional dependency is locked only if something turns it on.
      if (listed && dependency.own.optional === true && crate.root !== build.root) continue;
      // The lockfile is behind the manifest; Cargo would prefer a version that it already holds.
      candidates = lockfile.named(dependency.name);
      unpinned = true;
    }
    const fitting = candidates.length > 1 ? candidates.filter(fits(build, dependency)) : candidates;
    pinned.set(dependency, fitting.length > 0 ? fitting : candidates);
  }
  return { paths, locked: [...new Set([...pinned.values()].flat())], pinned, unpinned };
}

function fits(build: WorkspaceBuild, dependency: Dependency): (entry: LockedPackage) => boolean {
  const { version, git, path } = sourceOf(dependency);
  const patched = build.patches.some(({ name }) => name === dependency.name);
  const origin = path !== undefined ? 'path' : git !== undefined ? 'git' : 'registry';
  const originOf = ({ source }: LockedPackage): string =>
    source === undefined ? 'path' : source.startsWith('git+') ? 'git' : 'registry';
  return (entry) =>
    (patched || originOf(entry) === origin) && maySatisfy(entry.version, asText(version) ?? '*');
}
