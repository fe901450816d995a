import { mkdirSync, readdirSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { isAbandoned, ownedName } from './mutex';

/**
 * Runs `work` with an empty folder of its own, and removes those that killed jobs left. The work
 * starts at once, so that several start in the order in which they were asked for.
 */
export async function withStaging<T>(
  stateDirectory: string,
  work: (folder: string) => Promise<T>,
): Promise<T> {
  const parent = join(stateDirectory, 'staging');
  const remove = (name: string): Promise<void> =>
    rm(join(parent, name), { recursive: true, force: true }).catch(() => undefined);
  const own = ownedName();
  mkdirSync(join(parent, own), { recursive: true });
  const swept = Promise.all(readdirSync(parent).filter(isAbandoned).map(remove));
  try {
    return await work(join(parent, own));
  } finally {
    await Promise.all([swept, remove(own)]);
  }
}
