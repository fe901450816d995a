import { type GitOptions, git, gitFailed, records, tryGit } from './run-git';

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

/** Each input line is a commit, or a commit and the parent to compare it with. */
async function diffTree(cwd: string, lines: readonly string[]): Promise<TouchedPaths[]> {
  const flags = ['--stdin', '-z', '-r', '-c', '--raw', '--root', '--no-renames'];
  const input = lines.map((line) => `${line}\n`).join('');
  return parseTouchedPaths(
    await git(cwd, ['diff-tree', ...flags, '--ignore-submodules=none'], { input }),
  );
}

export interface RangeCommit extends TouchedPaths {
  readonly parents: readonly string[];
  /** For a merge: what it brought to its first parent. */
  readonly merged: readonly string[];
}

/**
 * What each commit after `base`, up to `head`, touched; children come before their parents. A merge
 * touches only what differs from all of its parents. Where history was rewritten, the copies of
 * commits that `base` holds are left out. Plumbing is used because `git log` bends to the user's
 * configuration.
 */
export async function touchedPaths(
  cwd: string,
  base: string | undefined,
  head: string,
  env: GitOptions['env'] = {},
): Promise<RangeCommit[]> {
  const range = base ? ['--cherry-pick', '--right-only', `${base}...${head}`] : [head];
  const listed = await git(cwd, ['rev-list', '--parents', '--date-order', ...range, '--'], { env });
  const commits = records(listed).map((line) => {
    const [commit = '', ...parents] = line.split(' ');
    return { commit, parents };
  });
  const pathsOf = async (lines: string[]): Promise<Map<string, string[]>> =>
    new Map(
      (lines.length > 0 ? await diffTree(cwd, lines) : []).map((one) => [one.commit, one.paths]),
    );
  const [own, merged] = await Promise.all([
    pathsOf(commits.map(({ commit }) => commit)),
    pathsOf(
      commits.flatMap(({ commit, parents }) => (parents[1] ? `${commit} ${parents[0]}` : [])),
    ),
  ]);
  return commits.map(({ commit, parents }) => ({
    commit,
    parents,
    paths: own.get(commit) ?? [],
    merged: merged.get(commit) ?? [],
  }));
}
