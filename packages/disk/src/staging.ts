import { mkdir, readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { isAbandoned, ownedName } from './mutex';

/** Runs `work` with an empty folder of its own, and removes those that killed jobs left. */
export async function withStaging<T>(
  stateDirectory: string,
  work: (folder: string) => Promise<T>,
): Promise<T> {
  const parent = join(stateDirectory, 'staging');
  const remove = (name: string): Promise<void> =>
    rm(join(parent, name), { recursive: true, force: true }).catch(() => undefined);
  const own = ownedName();
  await mkdir(join(parent, own), { recursive: true });
  await Promise.all((await readdir(parent)).filter(isAbandoned).map(remove));
  try {
    return await work(join(parent, own));
  } finally {
    await remove(own);
  }
}
