import { appendFile, mkdir, readFile, rm, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import type { Environment } from '@orb/core';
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

/** The variables that add these settings to those that `env` gives git. */
export function gitSettings(settings: Record<string, string>, env: Environment): Environment {
  const added: Record<string, string> = {};
  let count = Number(env.GIT_CONFIG_COUNT ?? 0);
  for (const [key, value] of Object.entries(settings)) {
    added[`GIT_CONFIG_KEY_${count}`] = key;
    added[`GIT_CONFIG_VALUE_${count++}`] = value;
  }
  return { ...added, GIT_CONFIG_COUNT: String(count) };
}

/**
 * Left to itself, git shortens ids by the number of objects in the clone, and `git status` lists
 * every folder, which would look like a dependency on each.
 */
const CONFIG = '[core]\n\tabbrev = 7\n[status]\n\tshowUntrackedFiles = no\n';

export interface ScratchRepository {
  /** The git directory that holds the commit. */
  readonly gitDirectory: string;
  readonly commit: string;
  readonly tree: string;
  /** Settings that keep hooks and monitors out. */
  readonly env: Environment;
  /** The tag being released, and its time in seconds. A submodule has none. */
  readonly release: { readonly tag: string; readonly time: string } | undefined;
  /** For a build in a container, which cannot reach the clone's objects. */
  readonly standalone: boolean;
}

/** Which other tags a clone has is chance, so the release's own is the only one. */
async function writeTags(scratch: ScratchRepository, source: Environment): Promise<void> {
  const { commit, tree, env, release } = scratch;
  const own = join(tree, '.git');
  await rm(join(own, 'refs'), { recursive: true, force: true });
  await mkdir(join(own, 'refs', 'tags'), { recursive: true });
  if (!release) {
    const query = ['for-each-ref', `--merged=${commit}`, '--format=%(objectname) %(refname)'];
    const tags = await git(tree, [...query, 'refs/tags'], { env: source });
    return update(join(own, 'packed-refs'), tags);
  }
  const { tag, time } = release;
  // Annotated, as plain `git describe` takes no other.
  const input = `object ${commit}\ntype commit\ntag ${tag}\ntagger orb-release <> ${time} +0000\n\n${tag}\n`;
  const id = await git(tree, ['hash-object', '-t', 'tag', '-w', '--stdin'], { env, input });
  const ref = join(own, 'refs', 'tags', tag);
  await mkdir(dirname(ref), { recursive: true });
  await writeFile(ref, id);
  await update(join(own, 'packed-refs'), '');
}

/** Copies the commit, its history and the tags' objects, less those that a partial clone lacks. */
async function packHistory({ commit, tree, env }: ScratchRepository, shape: string): Promise<void> {
  const packs = join(tree, '.git', 'objects', 'pack');
  const record = join(tree, '.git', 'packed-for');
  if ((await readFile(record, 'utf8').catch(() => '')) === commit + shape) return;
  await rm(packs, { recursive: true, force: true });
  await mkdir(packs);
  const pack = ['pack-objects', '-q', '--all', '--missing=allow-any', join(packs, 'pack')];
  await git(tree, pack, { env });
  await writeFile(record, commit + shape);
}

async function moveHead(scratch: ScratchRepository, source: Environment): Promise<void> {
  const { commit, tree, env } = scratch;
  await rm(join(tree, '.git', 'index'), { force: true });
  const entries = await git(tree, ['ls-tree', '-r', '-z', commit], { env: source });
  await git(tree, ['update-index', '-z', '--index-info'], { env, input: entries });
  // Otherwise `git describe --dirty` would open every file, and report the stamp as a change.
  const input = await git(tree, ['ls-files', '-z'], { env });
  await git(tree, ['update-index', '--assume-unchanged', '-z', '--stdin'], { env, input });
  await writeFile(join(tree, '.git', 'HEAD'), `${commit}\n`);
}

/**
 * Makes the scratch tree a repository that borrows the real one's objects, for build scripts that
 * call git. Unlike a linked worktree it leaves no record there, and cannot change its refs.
 */
export async function presentAsRepository(scratch: ScratchRepository): Promise<void> {
  const { gitDirectory, commit, tree, env } = scratch;
  const own = join(tree, '.git');
  const source = { ...env, GIT_DIR: gitDirectory, GIT_WORK_TREE: tree };
  const shared = await git(tree, ['rev-parse', '--git-common-dir'], { env: source });
  const common = resolve(tree, shared.trim());
  const head = await readFile(join(own, 'HEAD'), 'utf8').catch(() => undefined);
  if (head === undefined) {
    const format = `--object-format=${commit.length === 64 ? 'sha256' : 'sha1'}`;
    const init = { env: { ...env, GIT_DEFAULT_REF_FORMAT: 'files' } };
    await git(tree, ['init', '--quiet', '--template=', format], init);
    await appendFile(join(own, 'config'), CONFIG);
    await mkdir(join(own, 'objects', 'info'), { recursive: true });
  }
  const alternates = join(own, 'objects', 'info', 'alternates');
  const shallow = await readFile(join(common, 'shallow'), 'utf8').catch(() => '');
  await update(alternates, `${join(common, 'objects')}\n`);
  await update(join(own, 'shallow'), shallow);
  await writeTags(scratch, source);
  if (head !== `${commit}\n`) await moveHead(scratch, source);
  if (!scratch.standalone) return;
  await packHistory(scratch, shallow + (scratch.release?.tag ?? ''));
  await rm(alternates);
}
