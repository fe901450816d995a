import { chmod, lstat, mkdir, readFile, rename, writeFile } from 'node:fs/promises';
import { dirname, isAbsolute, join } from 'node:path';
import { ReleaseError, type Reporter } from '@orb/core';
import { hooksDirectory, isBareRepository, tryGit } from '@orb/git';
import { HOOK_MARK, type HookName, coversAllTags, hookScript } from './hook-script';

export interface InstalledHook {
  readonly hook: HookName;
  readonly path: string;
  readonly outcome: 'installed' | 'updated' | 'unchanged';
}

async function checkRepository(repository: string, hook: HookName): Promise<void> {
  if (hook === 'pre-receive' && !(await isBareRepository(repository))) {
    throw new ReleaseError(
      'not-a-repository',
      `${repository} is not a bare git repository.`,
      "Give --pre-receive the server's repository folder.",
    );
  }
  if ((await tryGit(repository, ['rev-parse', '--git-dir'])).stderr.includes('not a git repo')) {
    throw new ReleaseError(
      'not-a-repository',
      `${repository} is not in a git checkout.`,
      'Run this in the clone that is to get the hook.',
    );
  }
  // There the hook would refuse the ordinary tags of every other repository on this machine.
  const setting = await tryGit(repository, ['config', '--show-scope', '--path', 'core.hooksPath']);
  const [, scope, folder = ''] = /^(global|system)\t(.*)/.exec(setting.stdout.toString()) ?? [];
  if (!isAbsolute(folder)) return;
  throw new ReleaseError(
    'shared-hooks',
    `Git's ${scope} core.hooksPath makes all repositories share the hooks in ${folder}.`,
    'Give this one a folder of its own with `git config core.hooksPath DIR`, then run this again.',
  );
}

/** `undefined` where nothing has that name, and empty for what cannot be read. */
async function contentOf(path: string): Promise<string | undefined> {
  if (!(await lstat(path).catch(() => undefined))) return undefined;
  return readFile(path, 'utf8').catch(() => '');
}

/** A hook that only has ours pasted into it is still its author's. */
function isForeign(content: string | undefined): content is string {
  return content !== undefined && content.split('\n')[1] !== HOOK_MARK;
}

/**
 * Installs a hook where git will look for it. It replaces only a hook of ours, and goes beside
 * someone else's once that one calls it. One that covers every tag is never narrowed.
 */
export async function installHook(
  repository: string,
  hook: HookName,
  allTags: boolean,
  reporter: Reporter,
): Promise<InstalledHook> {
  await checkRepository(repository, hook);
  const usual = join(await hooksDirectory(repository), hook);
  const beside = `${hook}.orb-release`;
  const occupant = await contentOf(usual);
  const path =
    isForeign(occupant) && occupant.includes(beside) ? join(dirname(usual), beside) : usual;
  const current = await contentOf(path);
  if (isForeign(current)) {
    throw new ReleaseError(
      'hook-exists',
      `${path} is someone else's hook, and is left as it is.`,
      `Have it pass its input to \`"$(dirname "$0")/${beside}" "$@" || exit\`, then run this again to install ours under that name.`,
    );
  }
  const staysWide = !allTags && coversAllTags(current ?? '');
  if (staysWide) {
    reporter.info(
      `${path} still covers every tag. For release tags alone, delete it and run this again.`,
    );
  }
  const script = hookScript(hook, allTags || staysWide);
  await mkdir(dirname(path), { recursive: true });
  const partial = `${path}.${process.pid}.partial`;
  await writeFile(partial, script);
  await chmod(partial, 0o755);
  await rename(partial, path);
  return {
    hook,
    path,
    outcome: current === undefined ? 'installed' : current === script ? 'unchanged' : 'updated',
  };
}
