import type { Reason } from '@orb/core';
import type { Lockfile } from './lockfile';

/** An external package that a project uses directly. */
export interface Need {
  /** From the component to that project. */
  readonly chain: readonly string[];
  /** The project's folder, relative to the lockfile's. */
  readonly folder: string;
  readonly name: string;
  readonly range: string | undefined;
}

export interface Reached {
  readonly name: string;
  readonly version: string;
  /** From the component to the project or package that uses it. */
  readonly chain: readonly string[];
}

/** Keyed by content, not by place in the lockfile: moving a package in node_modules is no change. */
export interface Reach {
  readonly packages: ReadonlyMap<string, Reached>;
  /** Each pair of a package and one user of it. */
  readonly uses: ReadonlyMap<string, Reached>;
}

export function reach(lockfile: Lockfile, needs: readonly Need[]): Reach {
  const packages = new Map<string, Reached>();
  const uses = new Map<string, Reached>();
  const visited = new Set<string>();
  const queue = needs.flatMap(({ chain, folder, name, range }) =>
    lockfile.resolve(folder, name, range).map((id) => ({ id, chain, user: folder })),
  );
  for (const { id, chain, user } of queue) {
    const { name, version, content, dependencies } = lockfile.get(id);
    const key = `${name} ${version} ${content}`;
    if (!packages.has(key)) packages.set(key, { name, version, chain });
    uses.set(`${user}\n${key}`, { name, version, chain });
    if (visited.has(id)) continue;
    visited.add(id);
    const onward = [...chain, name];
    for (const next of dependencies) queue.push({ id: next, chain: onward, user: key });
  }
  return { packages, uses };
}

function differences(
  before: ReadonlyMap<string, Reached>,
  after: ReadonlyMap<string, Reached>,
): Reason[] {
  const removed = [...before].filter(([key]) => !after.has(key)).map(([, found]) => found);
  const reasons: Reason[] = [];
  for (const [key, { name, version, chain }] of after) {
    if (before.has(key)) continue;
    const at = removed.findIndex((old) => old.name === name);
    const [old] = at < 0 ? [] : removed.splice(at, 1);
    reasons.push({ kind: 'dependency', chain, name, from: old?.version ?? null, to: version });
  }
  for (const { name, version, chain } of removed) {
    reasons.push({ kind: 'dependency', chain, name, from: version, to: null });
  }
  return reasons;
}

export function compareReach(before: Reach, after: Reach): Reason[] {
  const changed = differences(before.packages, after.packages);
  // The same packages, but one may have moved from one locked version of another to a second.
  return changed.length > 0 ? changed : differences(before.uses, after.uses);
}
