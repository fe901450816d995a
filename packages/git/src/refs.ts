import { git, gitFailed, records, tryGit } from './run-git';

export interface Ref {
  readonly id: string;
  /** What an annotated tag points at; otherwise the same as `id`. */
  readonly commit: string;
}

/** By full name, such as `refs/tags/x`. */
export type Refs = ReadonlyMap<string, Ref>;

/** Reads what `show-ref -d` and `ls-remote` print: `<id> <name>`, then `<id> <name>^{}`. */
export function parseRefs(output: string): Refs {
  const refs = new Map<string, Ref>();
  for (const line of records(output)) {
    const gap = line.search(/[ \t]/);
    if (gap !== 40 && gap !== 64) throw gitFailed('show-ref', 'it printed a line that is no ref');
    const id = line.slice(0, gap);
    const peeled = line.endsWith('^{}');
    const name = line.slice(gap + 1, peeled ? -3 : undefined);
    refs.set(name, { id: (peeled && refs.get(name)?.id) || id, commit: id });
  }
  return refs;
}

export async function localRefs(cwd: string): Promise<Refs> {
  const result = await tryGit(cwd, ['show-ref', '--head', '--dereference']);
  // Git can pass over a damaged ref with a mere warning, and that ref may be a release.
  if (result.status !== 0 || /broken|bad ref/.test(result.stderr)) {
    throw gitFailed('show-ref', result.stderr);
  }
  return parseRefs(result.stdout.toString());
}

/** The refs under a prefix, by the rest of their name. */
export function refsUnder(refs: Refs, prefix: string): [string, Ref][] {
  const found: [string, Ref][] = [];
  for (const [name, ref] of refs) {
    if (name.startsWith(prefix)) found.push([name.slice(prefix.length), ref]);
  }
  return found;
}

export type RefChange =
  /** Fails if the ref exists. */
  | readonly ['create', string, string]
  | readonly ['update', string, string]
  /** Fails unless the ref has the given id. */
  | readonly ['delete', string, string];

/** Makes all of the changes or none. */
export async function changeRefs(cwd: string, changes: readonly RefChange[]): Promise<void> {
  const input = changes.map((change) => `${change.join(' ')}\n`).join('');
  await git(cwd, ['update-ref', '--stdin'], { input, writesRefs: true });
}

/** The full names of the refs under `prefixes` whose history holds `commit`. */
export async function refsContaining(
  cwd: string,
  commit: string,
  prefixes: readonly string[],
): Promise<string[]> {
  const args = ['for-each-ref', '--format=%(refname)', `--contains=${commit}`, ...prefixes];
  return records(await git(cwd, args));
}
