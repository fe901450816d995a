import { createHash } from 'node:crypto';
import { lstat, mkdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { type Environment, joinPath } from '@orb/core';
import { git, records, tryGit } from '@orb/git';
import { isOnPath } from '../run-program';
import { checkOutAvailable } from './partial-checkout';
import {
  NO_REPOSITORY,
  type ScratchRepository,
  gitSettings,
  presentAsRepository,
} from './scratch-git';

/** Paths are relative to `root`. */
export interface ScratchCopy {
  readonly root: string;
  /** Stays the same for as long as the files' times tell which of them changed. */
  readonly id: string;
  /** Each file's mode and blob, as `100644 <id>`. */
  readonly files: Map<string, string>;
  /** Submodules that the copy holds. */
  readonly submodules: string[];
  /** Submodules whose commit this clone lacks: they are empty. */
  readonly absentSubmodules: string[];
  /** Files whose blob this clone lacks and could not fetch: they are not there. */
  readonly absentFiles: string[];
  /** LFS files whose content could not be had: they hold their pointer. */
  readonly pointers: string[];
  /** Whoever writes to a file of the copy adds it here, to have it restored. */
  readonly changed: Set<string>;
}

export interface CopyOrder extends Pick<ScratchRepository, 'commit' | 'release' | 'standalone'> {
  readonly repositoryRoot: string;
  /** Holds the copy and its records. The caller has it to itself. */
  readonly folder: string;
}

/** Overrides for what the user's configuration would do to the files' bytes, or to our index. */
async function settingsFor(folder: string): Promise<Environment> {
  const settings = {
    'core.autocrlf': 'false',
    'core.eol': 'lf',
    'core.symlinks': 'true',
    'core.attributesFile': join(folder, 'no-attributes'),
    'core.hooksPath': join(folder, 'no-hooks'),
    'core.sparseCheckout': 'false',
    'core.splitIndex': 'false',
    'core.fsmonitor': 'false',
    'core.untrackedCache': 'false',
    'core.ignoreStat': 'false',
    'core.checkStat': 'default',
    // Setting a file's access time moves its change time.
    'core.trustctime': 'false',
    'index.sparse': 'false',
    // A file that this component does not need must not stop its build.
    'lfs.skipDownloadErrors': 'true',
    ...((await isOnPath('git-lfs', process.env))
      ? { 'filter.lfs.process': 'git-lfs filter-process', 'filter.lfs.required': 'true' }
      : { 'filter.lfs.process': '', 'filter.lfs.smudge': '', 'filter.lfs.required': 'false' }),
  };
  return {
    ...NO_REPOSITORY,
    GIT_LFS_SKIP_SMUDGE: undefined,
    GIT_LITERAL_PATHSPECS: undefined,
    ...gitSettings(settings, process.env),
  };
}

interface Job extends CopyOrder {
  readonly env: Environment;
  readonly copy: ScratchCopy;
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
async function checkOutTree(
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
      copy.files.set(joinPath(prefix, path), `${mode} ${id}`);
      continue;
    }
    const submodule = await findSubmodule(job, { gitDirectory, prefix }, path, id);
    (submodule ? copy.submodules : copy.absentSubmodules).push(joinPath(prefix, path));
    if (submodule) await checkOutTree(job, submodule, id, joinPath(prefix, path));
  }
  await git(tree, ['clean', '-ffdxq'], { env });
  const lfs = await git(tree, ['ls-files', '-z', '--', ':(attr:filter=lfs)'], { env });
  for (const path of records(lfs, '\0')) {
    if (await isLfsPointer(join(tree, path))) copy.pointers.push(joinPath(prefix, path));
  }
  const release = prefix === '' ? job.release : undefined;
  await presentAsRepository({ ...job, gitDirectory, commit, tree, release });
}

/** Brings the files in the order's folder to its commit, and removes all others. */
export async function checkOut(order: CopyOrder, id: string): Promise<ScratchCopy> {
  const copy: ScratchCopy = {
    root: join(order.folder, 'tree'),
    id,
    files: new Map(),
    submodules: [],
    absentSubmodules: [],
    absentFiles: [],
    pointers: [],
    changed: new Set(),
  };
  const gitDirectory = await git(order.repositoryRoot, ['rev-parse', '--absolute-git-dir']);
  const env = await settingsFor(order.folder);
  await checkOutTree({ ...order, env, copy }, gitDirectory.trim(), order.commit, '');
  return copy;
}
