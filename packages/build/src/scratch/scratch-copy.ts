import { createHash, randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { lstat, mkdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { type Environment, joinPath } from '@orb/core';
import { git, records, tryGit } from '@orb/git';
import * as v from 'valibot';
import { isOnPath } from '../run-program';
import { checkOutAvailable } from './partial-checkout';
import { NO_REPOSITORY, presentAsRepository } from './scratch-git';

const contentsSchema = v.object({
  /** Submodules that the copy holds. */
  submodules: v.array(v.string()),
  /** Submodules whose commit this clone lacks: they are empty. */
  absentSubmodules: v.array(v.string()),
  /** Files whose blob this clone lacks and could not fetch: they are not there. */
  absentFiles: v.array(v.string()),
  /** LFS files whose content could not be had: they hold their pointer. */
  pointers: v.array(v.string()),
});

type Contents = v.InferOutput<typeof contentsSchema>;

/** Paths are relative to `root`. */
export interface ScratchCopy extends Contents {
  readonly root: string;
  readonly files: string[];
}

interface Job {
  readonly repositoryRoot: string;
  readonly folder: string;
  readonly env: Environment;
  readonly copy: ScratchCopy;
}

function scratchRoot(cache: string): string {
  return join(cache, 'copy', 'tree');
}

/** Overrides for what the user's configuration would do to an index that is not theirs. */
async function settingsFor(folder: string): Promise<Environment> {
  const settings = Object.entries({
    'core.hooksPath': join(folder, 'no-hooks'),
    'core.sparseCheckout': 'false',
    'core.splitIndex': 'false',
    'core.fsmonitor': 'false',
    'core.ignoreStat': 'false',
    'core.checkStat': 'default',
    'index.sparse': 'false',
    // A file that this component does not need must not stop its build.
    'lfs.skipDownloadErrors': 'true',
    ...((await isOnPath('git-lfs', process.env))
      ? { 'filter.lfs.process': 'git-lfs filter-process', 'filter.lfs.required': 'true' }
      : { 'filter.lfs.process': '', 'filter.lfs.smudge': '', 'filter.lfs.required': 'false' }),
  });
  const first = Number(process.env.GIT_CONFIG_COUNT ?? 0);
  const env: Record<string, string | undefined> = {
    ...NO_REPOSITORY,
    GIT_LFS_SKIP_SMUDGE: undefined,
    GIT_LITERAL_PATHSPECS: undefined,
    GIT_CONFIG_COUNT: String(first + settings.length),
  };
  for (const [at, [key, value]] of settings.entries()) {
    env[`GIT_CONFIG_KEY_${first + at}`] = key;
    env[`GIT_CONFIG_VALUE_${first + at}`] = value;
  }
  return env;
}

async function isLfsPointer(path: string): Promise<boolean> {
  const stats = await lstat(path);
  if (!stats.isFile() || stats.size > 1024) return false;
  return /^version https:\/\/\S+\r?\noid sha256:/.test(await readFile(path, 'utf8'));
}

/** A submodule's git directory, even where it is not checked out, if it holds `commit`. */
async function findSubmodule(
  job: Job,
  parent: { gitDirectory: string; prefix: string },
  path: string,
  commit: string,
): Promise<string | undefined> {
  const tree = join(job.copy.root, parent.prefix);
  const query = ['config', '-z', '--file=.gitmodules', '--get-regexp', '^submodule\\..*\\.path$'];
  const name = records((await tryGit(tree, query, { env: job.env })).stdout.toString(), '\0')
    .find((record) => record.endsWith(`.path\n${path}`))
    ?.slice('submodule.'.length, -`.path\n${path}`.length);
  for (const candidate of [
    join(job.repositoryRoot, parent.prefix, path, '.git'),
    join(parent.gitDirectory, 'modules', name ?? path),
  ]) {
    const env = { ...job.env, GIT_DIR: candidate, GIT_WORK_TREE: tree };
    if ((await tryGit(tree, ['cat-file', '-e', `${commit}^{commit}`], { env })).status !== 0)
      continue;
    return (await git(tree, ['rev-parse', '--absolute-git-dir'], { env })).trim();
  }
  return undefined;
}

/**
 * The real repository does the checkout, into an index and a tree of ours. So its filters,
 * credentials and promisor remote all apply, and files that stay the same keep their times.
 */
async function checkOut(
  job: Job,
  gitDirectory: string,
  commit: string,
  prefix: string,
): Promise<void> {
  const { copy } = job;
  const tree = join(copy.root, prefix);
  const index = join(job.folder, `index-${createHash('sha256').update(prefix).digest('hex')}`);
  const env = { ...job.env, GIT_DIR: gitDirectory, GIT_WORK_TREE: tree, GIT_INDEX_FILE: index };
  await mkdir(tree, { recursive: true });
  for (const path of await checkOutAvailable(tree, commit, env)) {
    copy.absentFiles.push(joinPath(prefix, path));
  }
  for (const record of records(await git(tree, ['ls-files', '-z', '--stage'], { env }), '\0')) {
    const [mode, id = ''] = record.split(' ', 2);
    const path = record.slice(record.indexOf('\t') + 1);
    if (mode !== '160000') {
      copy.files.push(joinPath(prefix, path));
      continue;
    }
    const submodule = await findSubmodule(job, { gitDirectory, prefix }, path, id);
    (submodule ? copy.submodules : copy.absentSubmodules).push(joinPath(prefix, path));
    if (submodule) await checkOut(job, submodule, id, joinPath(prefix, path));
  }
  const lfs = await git(tree, ['ls-files', '-z', '--', ':(attr:filter=lfs)'], { env });
  for (const path of records(lfs, '\0')) {
    if (await isLfsPointer(join(tree, path))) copy.pointers.push(joinPath(prefix, path));
  }
  await presentAsRepository({ gitDirectory, commit, tree, env: job.env });
}

/** Moved away first: a git that outlived a killed build may still be writing there. */
async function discard(cache: string, folder: string): Promise<void> {
  const trash = join(cache, 'trash');
  await mkdir(trash, { recursive: true });
  if (existsSync(folder)) await rename(folder, join(trash, randomUUID()));
  await rm(trash, { recursive: true, force: true, maxRetries: 3 }).catch(() => undefined);
}

/**
 * Brings the copy in `cache` to `commit`. A record is kept only while the copy is whole; without
 * one, as after a kill, the copy is made anew. The caller holds the cache's mutex.
 */
export async function syncScratchCopy(
  cache: string,
  repositoryRoot: string,
  commit: string,
): Promise<ScratchCopy> {
  const root = scratchRoot(cache);
  const folder = join(root, '..');
  const record = join(folder, 'complete.json');
  const env = await settingsFor(folder);
  const gitDirectory = (await git(repositoryRoot, ['rev-parse', '--absolute-git-dir'])).trim();
  const sync = async (): Promise<ScratchCopy> => {
    const copy = {
      root,
      files: [],
      submodules: [],
      absentSubmodules: [],
      absentFiles: [],
      pointers: [],
    };
    await checkOut({ repositoryRoot, folder, env, copy }, gitDirectory, commit, '');
    return copy;
  };
  const reuse = async (): Promise<ScratchCopy | undefined> => {
    const before = v.parse(contentsSchema, JSON.parse(await readFile(record, 'utf8')));
    await rm(record);
    // Git writes a missing file again, and by now its content may be available.
    for (const path of before.pointers) await rm(join(root, path), { force: true });
    const copy = await sync();
    // Git does not clear out a submodule that is gone.
    return before.submodules.every((path) => copy.submodules.includes(path)) ? copy : undefined;
  };
  // Whatever is wrong with the old copy, a new one either cures it or fails with the real cause.
  let copy = await reuse().catch(() => undefined);
  if (!copy) {
    await discard(cache, folder);
    copy = await sync();
  }
  await writeFile(record, JSON.stringify(v.parse(contentsSchema, copy)));
  return copy;
}
