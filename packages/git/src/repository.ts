import { resolve } from 'node:path';
import { ReleaseError } from '@orb/core';
import { git, gitFailed, records, tryGit } from './run-git';

export interface Repository {
  readonly root: string;
  /** Where the given folder lies in it; `''` for the root. */
  readonly prefix: string;
  /** Shared by all of its worktrees. */
  readonly gitDirectory: string;
  readonly shallow: boolean;
  readonly head: string;
  /** `undefined` where HEAD is detached. */
  readonly branch: string | undefined;
}

export async function openRepository(folder: string): Promise<Repository> {
  const facts = ['--show-toplevel', '--show-prefix', '--git-common-dir', '--is-shallow-repository'];
  const result = await tryGit(folder, [
    'rev-parse',
    ...facts,
    'HEAD',
    '--symbolic-full-name',
    'HEAD',
  ]);
  if (/not a git repository|must be run in a work tree/.test(result.stderr)) {
    throw new ReleaseError(
      'not-a-repository',
      `${folder} is not in a git checkout.`,
      'Run this in a clone of the repository, or start one with `git init`.',
    );
  }
  if (/ambiguous argument 'HEAD': unknown revision/.test(result.stderr)) {
    throw new ReleaseError(
      'no-commits',
      'This repository has no commits, and a release is made from a commit.',
      'Commit your files first.',
    );
  }
  if (result.status !== 0) throw gitFailed('rev-parse', result.stderr);
  const [root = '', prefix = '', common = '', shallow, head = '', ref = ''] = result.stdout
    .toString()
    .split('\n');
  return {
    root,
    prefix: prefix.replace(/\/$/, ''),
    gitDirectory: resolve(root, prefix, common),
    shallow: shallow === 'true',
    head,
    branch: /^refs\/heads\/(.+)$/.exec(ref)?.[1],
  };
}

/** Git's configuration; of a key that is set several times, the last value. */
export async function readConfig(cwd: string): Promise<ReadonlyMap<string, string>> {
  return new Map(
    records(await git(cwd, ['config', '--list', '-z']), '\0').map((entry) => {
      const end = entry.indexOf('\n');
      return end < 0 ? [entry, 'true'] : [entry.slice(0, end), entry.slice(end + 1)];
    }),
  );
}

export function isEnabled(value: string | undefined): boolean {
  return /^(true|yes|on|0*[1-9]\d*)$/i.test(value ?? '');
}

export async function resolveCommit(cwd: string, revision: string): Promise<string> {
  const args = ['rev-parse', '--verify', '--quiet', '--end-of-options', `${revision}^{commit}`];
  const result = await tryGit(cwd, args);
  const commit = result.stdout.toString().trim();
  if (result.status === 0 && /^[0-9a-f]+$/.test(commit)) return commit;
  throw new ReleaseError(
    'unknown-revision',
    `"${revision}" is not a commit in this clone.`,
    'Check the spelling. In a shallow clone, run `git fetch --unshallow` first.',
  );
}

export interface UncommittedPath {
  readonly path: string;
  readonly tracked: boolean;
}

/** What differs from HEAD, ignored files apart. Paths are relative to the repository's root. */
export async function uncommittedPaths(cwd: string): Promise<UncommittedPath[]> {
  const flags = ['--porcelain=v1', '-z', '--no-renames', '-uall', '--ignore-submodules=none'];
  return records(await git(cwd, ['status', ...flags]), '\0').map((entry) => ({
    path: entry.slice(3).replace(/\/$/, ''),
    tracked: !entry.startsWith('??'),
  }));
}

export async function hooksDirectory(cwd: string): Promise<string> {
  return (await git(cwd, ['rev-parse', '--path-format=absolute', '--git-path', 'hooks'])).trimEnd();
}

export async function isBareRepository(folder: string): Promise<boolean> {
  const result = await tryGit('.', ['--git-dir', folder, 'rev-parse', '--is-bare-repository']);
  return result.stdout.toString().trim() === 'true';
}
