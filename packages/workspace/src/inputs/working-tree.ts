import { type Repository, type UncommittedPath, git, records } from '@orb/git';

/** How the checkout differs from HEAD. Paths start at the repository's root. */
export interface WorkingTree {
  readonly uncommitted: readonly UncommittedPath[];
  /** A folder that is ignored as a whole ends in `/`, and stands for all that is in it. */
  readonly ignored: readonly string[];
}

const FLAGS = ['--porcelain=v1', '-z', '--no-renames', '-uall', '--ignore-submodules=none'];
const latest = new WeakMap<Repository, Promise<WorkingTree>>();

async function status(root: string): Promise<WorkingTree> {
  const entries = records(await git(root, ['status', ...FLAGS, '--ignored=matching']), '\0').map(
    (entry) => ({ code: entry.slice(0, 2), path: entry.slice(3) }),
  );
  return {
    uncommitted: entries
      .filter(({ code }) => code !== '!!')
      .map(({ code, path }) => ({ path: path.replace(/\/$/, ''), tracked: code !== '??' })),
    ignored: entries.filter(({ code }) => code === '!!').map(({ path }) => path),
  };
}

export function readWorkingTree(repository: Repository): Promise<WorkingTree> {
  const found = status(repository.root);
  latest.set(repository, found);
  return found;
}

/** As it was last read, which spares a second `git status`. */
export function lastWorkingTree(repository: Repository): Promise<WorkingTree> {
  return latest.get(repository) ?? readWorkingTree(repository);
}
