import { git, gitFailed, records, tryGit } from './run-git';

/** The commits that `rev-list` selects, newest first. */
export async function listCommits(cwd: string, revisions: readonly string[]): Promise<string[]> {
  const input = revisions.map((revision) => `${revision}\n`).join('');
  return records(await git(cwd, ['rev-list', '--stdin'], { input }));
}

/** Each commit that `tips` reach, with its parents; parents come before their children. */
export async function commitGraph(
  cwd: string,
  tips: readonly string[],
): Promise<Map<string, string[]>> {
  const args = ['rev-list', '--stdin', '--parents', '--topo-order', '--reverse'];
  const lines = records(await git(cwd, args, { input: tips.map((tip) => `${tip}\n`).join('') }));
  return new Map(
    lines.map((line) => {
      const [commit = '', ...parents] = line.split(' ');
      return [commit, parents];
    }),
  );
}

/** The commits after `commit` on the way to any of `tips`. */
export async function descendants(
  cwd: string,
  commit: string,
  tips: readonly string[],
): Promise<Set<string>> {
  return new Set(
    records(await git(cwd, ['rev-list', '--ancestry-path', `^${commit}`, ...tips, '--'])),
  );
}

export async function isAncestor(cwd: string, commit: string, of: string): Promise<boolean> {
  const result = await tryGit(cwd, ['merge-base', '--is-ancestor', commit, of]);
  if (result.status > 1) throw gitFailed('merge-base', result.stderr);
  return result.status === 0;
}

export interface TouchedPaths {
  readonly commit: string;
  readonly paths: string[];
}

/** Reads `diff-tree --stdin -z --raw`: a commit id, then a `:status` and a path for each file. */
export function parseTouchedPaths(output: string): TouchedPaths[] {
  const commits: TouchedPaths[] = [];
  let pathIsNext = false;
  for (const field of records(output, '\0')) {
    if (pathIsNext) commits.at(-1)?.paths.push(field);
    else if (!field.startsWith(':')) commits.push({ commit: field, paths: [] });
    pathIsNext = !pathIsNext && field.startsWith(':');
  }
  return commits;
}

/**
 * What each commit after `base`, up to `head`, touched. A merge touches only what differs from
 * all of its parents. Plumbing is used because `git log` bends to the user's configuration.
 */
export async function touchedPaths(
  cwd: string,
  base: string | undefined,
  head: string,
): Promise<TouchedPaths[]> {
  const commits = await listCommits(cwd, base ? [head, `^${base}`] : [head]);
  const flags = ['--stdin', '-z', '-r', '-c', '--raw', '--root', '--no-renames'];
  const input = commits.map((commit) => `${commit}\n`).join('');
  return parseTouchedPaths(
    await git(cwd, ['diff-tree', ...flags, '--ignore-submodules=none'], { input }),
  );
}
