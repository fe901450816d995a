import { readFile, readdir, rm } from 'node:fs/promises';
import { extname, join } from 'node:path';

/** As deep as `cross/<triple>/<triple>/<profile>`. */
const DEEPEST_PROFILE = 4;

async function namesIn(folder: string): Promise<string[]> {
  return readdir(folder).catch(() => []);
}

async function profileFolders(folder: string, depth = 0): Promise<string[]> {
  const names = await namesIn(folder);
  if (names.includes('.cargo-lock') || names.includes('.fingerprint')) return [folder];
  if (depth === DEEPEST_PROFILE) return [];
  const below = names.map((name) => profileFolders(join(folder, name), depth + 1));
  return (await Promise.all(below)).flat();
}

/**
 * Removes all that cargo compiled of these packages, with what their build scripts wrote.
 * `cargo clean -p` would take a run for each target and profile, and cannot see into cross.
 */
export async function removeCompiled(target: string, packages: ReadonlySet<string>): Promise<void> {
  const remove = (path: string): Promise<void> => rm(path, { recursive: true, force: true });
  for (const profile of await profileFolders(target)) {
    const hashes = new Set<string | undefined>();
    for (const folder of [join(profile, '.fingerprint'), join(profile, 'build')]) {
      for (const entry of await namesIn(folder)) {
        // Newer cargo has a folder for each package in place of `<package>-<hash>`.
        const [, name = entry, hash = ''] = /^(.*)-([0-9a-f]{16})$/.exec(entry) ?? [];
        if (!packages.has(name)) continue;
        hashes.add(hash);
        await remove(join(folder, entry));
      }
    }
    for (const entry of hashes.size > 0 ? await namesIn(join(profile, 'deps')) : []) {
      if (hashes.has(/-([0-9a-f]{16})(\.|$)/.exec(entry)?.[1]))
        await remove(join(profile, 'deps', entry));
    }
  }
}

/** The sources of a binary's local crates, and what their build scripts told cargo to watch. */
export async function declaredPaths(executable: string): Promise<string[]> {
  const file = `${executable.slice(0, executable.length - extname(executable).length)}.d`;
  const [rule = ''] = (await readFile(file, 'utf8').catch(() => '')).split('\n');
  const [, ...paths] = rule.split(/(?<!\\) /);
  return paths.map((path) => path.replaceAll('\\ ', ' '));
}
