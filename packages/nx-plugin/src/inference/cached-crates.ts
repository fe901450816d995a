import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { type CrateNode, type Options, fingerprint, readCrateGraph, writeDocument } from '@orb/api';

/** A digest of the source that this package was made from. */
declare const SOURCE_DIGEST: string;

interface Snapshot {
  /** Everything but files that the crates were worked out from. */
  readonly key: string;
  readonly seen: readonly (readonly [path: string, fingerprint: string])[];
  readonly crates: readonly CrateNode[];
}

let latest: { root: string; crates: readonly CrateNode[] } | undefined;

function cachePath(root: string): string {
  return join(
    resolve(root, process.env.NX_WORKSPACE_DATA_DIRECTORY ?? '.nx/workspace-data'),
    'nx-orb-release.json',
  );
}

function readSnapshot(root: string): Snapshot | undefined {
  try {
    return JSON.parse(readFileSync(cachePath(root), 'utf8')) as Snapshot;
  } catch {
    return undefined;
  }
}

/**
 * The crates on disk. Finding the files that sources include means reading every source, which is
 * too slow for each nx command, so the answer is kept until a file that it rests on changes.
 * Only Nx's graph uses this: no plan or release does.
 */
export async function currentCrates(
  root: string,
  options: Options,
  otherProjects: readonly string[],
): Promise<readonly CrateNode[]> {
  const key = JSON.stringify([SOURCE_DIGEST, options.cargoWorkspaces, otherProjects]);
  let snapshot = readSnapshot(root);
  if (
    snapshot?.key !== key ||
    !snapshot.seen.every(([path, print]) => fingerprint(root, path) === print)
  ) {
    const seen = new Map<string, string>();
    const crates = await readCrateGraph(root, options, otherProjects, seen);
    snapshot = { key, seen: [...seen], crates };
    try {
      writeDocument(cachePath(root), snapshot);
    } catch {
      // A read-only checkout only loses the speed.
    }
  }
  latest = { root, crates: snapshot.crates };
  return snapshot.crates;
}

/** What `currentCrates` last found. Nx asks for nodes just before it asks for their edges. */
export function latestCrates(root: string): readonly CrateNode[] | undefined {
  return latest?.root === root ? latest.crates : undefined;
}
