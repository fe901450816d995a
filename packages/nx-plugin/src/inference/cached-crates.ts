import { readFileSync } from 'node:fs';
import {
  type CrateNode,
  type Options,
  type WatchedPaths,
  fingerprint,
  readCrateGraph,
  readWatchedPaths,
  writeDocument,
} from '@orb/api';
import { dataPath } from '../data-path';

/** A digest of the source that this package was made from. */
declare const SOURCE_DIGEST: string;

interface Snapshot<T> {
  /** Everything but files that the value was worked out from. */
  readonly key: string;
  readonly seen: readonly (readonly [path: string, fingerprint: string])[];
  readonly value: T;
}

let latest: { root: string; crates: readonly CrateNode[] } | undefined;

function readSnapshot<T>(path: string): Snapshot<T> | undefined {
  try {
    return JSON.parse(readFileSync(path, 'utf8')) as Snapshot<T>;
  } catch {
    return undefined;
  }
}

/** Keeps an answer until a file that it rests on changes. Only Nx's graph uses this: no plan or release does. */
async function kept<T>(
  root: string,
  name: string,
  question: unknown,
  answer: (seen: Map<string, string>) => Promise<T>,
): Promise<T> {
  const [path, key] = [dataPath(root, `${name}.json`), JSON.stringify([SOURCE_DIGEST, question])];
  const snapshot = readSnapshot<T>(path);
  if (
    snapshot?.key === key &&
    snapshot.seen.every(([file, print]) => fingerprint(root, file) === print)
  )
    return snapshot.value;
  const seen = new Map<string, string>();
  const value = await answer(seen);
  try {
    writeDocument(path, { key, seen: [...seen], value });
  } catch {
    // A read-only checkout only loses the speed.
  }
  return value;
}

/** The crates on disk. Finding the files that they include means reading every source, too slow for each nx command. */
export async function currentCrates(
  root: string,
  options: Options,
  otherProjects: readonly string[],
): Promise<readonly CrateNode[]> {
  const crates = await kept(root, 'crates', [options, otherProjects], (seen) =>
    readCrateGraph(root, options, otherProjects, seen),
  );
  latest = { root, crates };
  return crates;
}

/** What `currentCrates` last found. Nx asks for nodes just before it asks for their edges. */
export function latestCrates(root: string): readonly CrateNode[] | undefined {
  return latest?.root === root ? latest.crates : undefined;
}

/** What the tags say that the builds of these components read. */
export async function currentWatched(
  root: string,
  names: readonly string[],
): Promise<Map<string, WatchedPaths>> {
  return new Map(await kept(root, 'watched', names, (seen) => readWatchedPaths(root, names, seen)));
}
