import { mkdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { git } from '@orb/git';

/** Git sets these for its hooks. Left set, they would point every git call at the checkout. */
export const NO_REPOSITORY: Readonly<Record<string, undefined>> = {
  GIT_DIR: undefined,
  GIT_WORK_TREE: undefined,
  GIT_COMMON_DIR: undefined,
  GIT_INDEX_FILE: undefined,
  GIT_OBJECT_DIRECTORY: undefined,
  GIT_PREFIX: undefined,
};

/** Build scripts watch these files' times, so an unchanged one is left alone. */
async function update(path: string, content: string): Promise<void> {
  const current = await readFile(path, 'utf8').catch(() => '');
  if (current === content) return;
  await (content === '' ? rm(path) : writeFile(path, content));
}

export interface ScratchRepository {
  /** The git directory that holds the commit. */
  readonly gitDirectory: string;
  readonly commit: string;
  readonly tree: string;
  /** Settings that keep hooks and monitors out. */
  readonly env: Readonly<Record<string, string | undefined>>;
}

/**
 * Makes the scratch tree a repository that borrows the real one's objects, for build scripts that
 * call git. Unlike a linked worktree it leaves no record there, and cannot change its refs.
 */
export async function presentAsRepository(scratch: ScratchRepository): Promise<void> {
  const { gitDirectory, commit, tree, env } = scratch;
  const own = join(tree, '.git');
  const source = { env: { ...env, GIT_DIR: gitDirectory, GIT_WORK_TREE: tree } };
  const common = resolve(tree, (await git(tree, ['rev-parse', '--git-common-dir'], source)).trim());
  const head = await readFile(join(own, 'HEAD'), 'utf8').catch(() => undefined);
  if (head === undefined) {
    const format = `--object-format=${commit.length === 64 ? 'sha256' : 'sha1'}`;
    const init = { env: { ...env, GIT_DEFAULT_REF_FORMAT: 'files' } };
    await git(tree, ['init', '--quiet', '--template=', format], init);
    await mkdir(join(own, 'objects', 'info'), { recursive: true });
  }
  await update(join(own, 'objects', 'info', 'alternates'), `${join(common, 'objects')}\n`);
  await update(
    join(own, 'shallow'),
    await readFile(join(common, 'shallow'), 'utf8').catch(() => ''),
  );
  const tags = ['for-each-ref', '--format=%(objectname) %(refname)', 'refs/tags'];
  await update(join(own, 'packed-refs'), await git(tree, tags, source));
  if (head === `${commit}\n`) return;
  await rm(join(own, 'index'), { force: true });
  const entries = await git(tree, ['ls-tree', '-r', '-z', commit], source);
  await git(tree, ['update-index', '-z', '--index-info'], { env, input: entries });
  // Otherwise `git describe --dirty` would report the stamped version as a change.
  const input = await git(tree, ['ls-files', '-z'], { env });
  await git(tree, ['update-index', '--assume-unchanged', '-z', '--stdin'], { env, input });
  await writeFile(join(own, 'HEAD'), `${commit}\n`);
}
