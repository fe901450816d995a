import { chmod, lstat, mkdir, readFile, rename, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { ReleaseError } from '@orb/core';
import { hooksDirectory, isBareRepository } from '@orb/git';
import { HOOK_MARK, type HookName, hookScript } from './hook-script';

export interface InstalledHook {
  readonly hook: HookName;
  readonly path: string;
  readonly outcome: 'installed' | 'updated' | 'unchanged';
}

/** Installs a hook where git will look for it. It replaces only a hook of ours. */
export async function installHook(repository: string, hook: HookName): Promise<InstalledHook> {
  if (hook === 'pre-receive' && !(await isBareRepository(repository))) {
    throw new ReleaseError(
      'not-a-repository',
      `${repository} is not a bare git repository.`,
      "Give --pre-receive the server's repository folder.",
    );
  }
  const path = join(await hooksDirectory(repository), hook);
  const script = hookScript(hook);
  const present = await lstat(path).catch(() => undefined);
  const current = present?.isFile() ? await readFile(path, 'utf8') : '';
  if (present && !current.includes(HOOK_MARK)) {
    throw new ReleaseError(
      'hook-exists',
      `${path} is someone else's hook, and is left as it is.`,
      `Move it aside, run this again, rename ours to ${hook}.orb-release, and have yours pass its input and arguments to that.`,
    );
  }
  await mkdir(dirname(path), { recursive: true });
  const partial = `${path}.${process.pid}.partial`;
  await writeFile(partial, script);
  await chmod(partial, 0o755);
  await rename(partial, path);
  return {
    hook,
    path,
    outcome: !present ? 'installed' : current === script ? 'unchanged' : 'updated',
  };
}
