import { existsSync } from 'node:fs';
import { lstat, mkdir, readFile, readdir, realpath, rm, stat, writeFile } from 'node:fs/promises';
import { homedir, tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { ReleaseError } from '@orb/core';
import type { BuildCheck } from '../build-request';
import { digestOf } from '../digest';
import { isInside } from '../paths';

const OWNER_FILE = 'repository';
const ORPHAN_AGE_MS = 7 * 24 * 60 * 60 * 1000;

/** Whoever can write to the folder can change what is released, so it must be ours. */
async function claim(folder: string, repositoryRoot: string): Promise<string | undefined> {
  if (isInside(repositoryRoot, folder)) return undefined;
  try {
    await mkdir(folder, { recursive: true, mode: 0o700 });
    const { uid } = await lstat(folder);
    const real = await realpath(folder);
    const ours = uid === (process.getuid?.() ?? uid);
    return ours && !isInside(await realpath(repositoryRoot), real) ? real : undefined;
  } catch {
    return undefined;
  }
}

/** Nothing else would ever free the gigabytes that a deleted clone's builds left. */
async function removeOrphans(caches: string): Promise<void> {
  for (const name of await readdir(caches)) {
    const record = join(caches, name, OWNER_FILE);
    const used = await stat(record).catch(() => undefined);
    if (!used || Date.now() - used.mtimeMs < ORPHAN_AGE_MS) continue;
    if (existsSync(await readFile(record, 'utf8'))) continue;
    await rm(join(caches, name), { recursive: true, force: true });
  }
}

/**
 * The folder for this repository's scratch copies and compiled files. It lies outside the checkout
 * because cargo searches upwards, and would find the checkout's configuration and workspace too.
 */
export async function openBuildCache(request: BuildCheck): Promise<string> {
  const { env, repositoryRoot } = request;
  const owner = dirname(request.stateDirectory);
  const userCache = env.XDG_CACHE_HOME || join(env.HOME || homedir(), '.cache');
  const temporary = join(tmpdir(), `nx-orb-release-${process.getuid?.() ?? 'user'}`);
  const caches =
    (await claim(resolve(userCache, 'nx-orb-release', 'builds'), repositoryRoot)) ??
    (await claim(temporary, repositoryRoot));
  if (caches === undefined) {
    throw new ReleaseError(
      'no-build-cache',
      `Neither ${userCache} nor ${temporary} is a writable folder outside the repository.`,
      'Set XDG_CACHE_HOME to one.',
    );
  }
  const cache = join(caches, digestOf(owner));
  await mkdir(cache, { recursive: true });
  await writeFile(join(cache, OWNER_FILE), owner);
  // Another process may be removing the same folders.
  await removeOrphans(caches).catch(() => undefined);
  return cache;
}
