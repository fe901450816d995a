import { existsSync } from 'node:fs';
import { mkdir, rename, writeFile } from 'node:fs/promises';
import { availableParallelism } from 'node:os';
import { join, resolve } from 'node:path';
import type { CargoComponent } from '@orb/core';
import { withMutex } from '@orb/disk';
import type { BuildCheck } from '../build-request';
import { digestOf } from '../digest';
import { runProgram } from '../run-program';
import { openBuildCache } from './build-cache';
import { discard } from './scratch-copy';

type Request = BuildCheck<CargoComponent>;

/** Each lane holds all compiled dependencies once more. */
const MOST_LANES = 4;

/**
 * Where one crate at a time is built. Linking with LTO keeps one core busy, and one cargo run for
 * several crates would unite their features, so crates are built side by side, each in a lane.
 */
export interface Lane {
  /** For the copy of the sources. */
  readonly folder: string;
  readonly targetDirectory: string;
  /** Runs `work` alone in the target folder, which other clones may share. */
  compiling<T>(work: () => Promise<T>): Promise<T>;
}

/** One repository's lanes, as this process uses them. */
interface Pool {
  readonly busy: Set<number>;
  readonly waiting: ((lane: number) => void)[];
  /** Settles when the build now in lane 0 has ended. */
  first: Promise<unknown>;
}

const pools = new Map<string, Pool>();

function takeLane(pool: Pool, { env }: Request): Promise<number> {
  const jobs = Number(env.CARGO_BUILD_JOBS);
  const lanes = Math.min(MOST_LANES, jobs >= 1 ? jobs : availableParallelism());
  for (let lane = 0; lane < lanes; lane++) {
    if (pool.busy.has(lane)) continue;
    pool.busy.add(lane);
    return Promise.resolve(lane);
  }
  return new Promise((take) => pool.waiting.push(take));
}

/**
 * Cargo knows a workspace's crates by relative path and judges them by modification time. In a
 * target folder shared with the user's builds, it would pass their code off as the commit's.
 */
function targetDirectoryOf(request: Request, cache: string, lane: number): string {
  const { env, source, workspaceRoot, repositoryRoot } = request;
  const chosen = env.CARGO_TARGET_DIR || env.CARGO_BUILD_TARGET_DIR;
  const base = chosen ? resolve(workspaceRoot, chosen, 'orb-release') : join(cache, 'target');
  return join(base, source === 'commit' ? `lane-${lane}` : `checkout-${digestOf(repositoryRoot)}`);
}

function alone<T>(folder: string, work: () => Promise<T>): Promise<T> {
  return withMutex(`${folder}-mutex`, work);
}

/** A file whose presence says that a target folder holds dependencies for such a build. */
function markOf({ component, optimise }: Request): string {
  const { profile, workspaceDirectory, options } = component;
  const kind = [workspaceDirectory, profile, optimise, options.builder, options.targets];
  return `orb-release-${digestOf(JSON.stringify(kind))}`;
}

/** Copying lane 0's compiled dependencies is far cheaper than compiling them a second time. */
async function seed(request: Request, pool: Pool, from: string, to: string): Promise<void> {
  const isReady = (folder: string): boolean => existsSync(join(folder, markOf(request)));
  if (isReady(to)) return;
  if (!isReady(from)) await pool.first;
  if (!isReady(from)) return;
  await alone(to, async () => {
    const draft = `${to}-draft`;
    await discard(draft);
    // Node's own copying rounds the times that cargo compares.
    const options = { cwd: from, env: request.env };
    const { failure } = await alone(from, () => runProgram(['cp', '-pR', from, draft], options));
    await discard(failure === undefined ? to : draft);
    if (failure === undefined) await rename(draft, to);
  });
}

async function openLane<T>(
  request: Request,
  pool: Pool,
  number: number,
  work: (lane: Lane) => Promise<T>,
): Promise<T> {
  const cache = await openBuildCache(request);
  const folder = join(cache, number === 0 ? 'copy' : `copy-${number}`);
  const targetDirectory = targetDirectoryOf(request, cache, number);
  const first = targetDirectoryOf(request, cache, 0);
  if (targetDirectory !== first) await seed(request, pool, first, targetDirectory);
  const compiling: Lane['compiling'] = (compile) =>
    alone(targetDirectory, async () => {
      await mkdir(targetDirectory, { recursive: true });
      const result = await compile();
      await writeFile(join(targetDirectory, markOf(request)), '');
      return result;
    });
  return alone(folder, () => work({ folder, targetDirectory, compiling }));
}

/** Runs `work` in the first lane that is free. Those that must wait keep their order. */
export async function inLane<T>(request: Request, work: (lane: Lane) => Promise<T>): Promise<T> {
  const fresh: Pool = { busy: new Set(), waiting: [], first: Promise.resolve() };
  const pool = pools.get(request.stateDirectory) ?? fresh;
  pools.set(request.stateDirectory, pool);
  const number = await takeLane(pool, request);
  const result = openLane(request, pool, number, work);
  if (number === 0) pool.first = result.catch(() => undefined);
  try {
    return await result;
  } finally {
    const next = pool.waiting.shift();
    if (next) next(number);
    else pool.busy.delete(number);
  }
}
