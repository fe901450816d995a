import { existsSync, lstatSync } from 'node:fs';
import { join, posix, relative } from 'node:path';
import { type BuildFacts, ReleaseError, TAG_REFS, parseTag, parseTagMessage } from '@orb/core';
import { fingerprint } from '@orb/disk';
import { git, openRepository } from '@orb/git';

/** Relative to the workspace's root. */
export type WatchedPaths = Pick<BuildFacts, 'read' | 'listed'>;

const FORMAT = '--format=%(refname:strip=2)%00%(contents:subject)%0a%0a%(contents:body)%00';

function factsIn(tag: string, message: string): BuildFacts | undefined {
  try {
    return parseTagMessage(tag, message)?.build;
  } catch (error) {
    if (error instanceof ReleaseError) return undefined;
    throw error;
  }
}

/** The symlinks and submodules on the way to a path: git shows a change behind one as a change to it. */
function gatesTo(root: string, path: string): string[] {
  return [...path.matchAll(/\//g)]
    .map(({ index }) => path.slice(0, index))
    .filter(
      (folder) =>
        existsSync(join(root, folder, '.git')) ||
        (existsSync(join(root, folder)) && lstatSync(join(root, folder)).isSymbolicLink()),
    );
}

/**
 * What the tags in this clone say that the builds of these components read, by component. Which tag
 * is the baseline is for a plan to say, so all count. `seen` gets the fingerprints of git's refs.
 */
export async function readWatchedPaths(
  root: string,
  names: readonly string[],
  seen: Map<string, string>,
): Promise<[string, WatchedPaths][]> {
  // Until there is a repository with a commit, any change to it may be the first.
  seen.set('.git', fingerprint(root, '.git'));
  const repository = await openRepository(root).catch((error: unknown) => {
    if (error instanceof ReleaseError) return undefined;
    throw error;
  });
  if (!repository || names.length === 0) return [];
  seen.delete('.git');
  const folders = names.map((name) => TAG_REFS + name);
  for (const store of ['packed-refs', 'reftable/tables.list', ...folders]) {
    const path = relative(root, join(repository.gitDirectory, store));
    seen.set(path, fingerprint(root, path));
  }

  const found = new Map(names.map((name) => [name, [] as BuildFacts[]]));
  const records = await git(root, ['for-each-ref', FORMAT, ...folders]);
  for (const [, tag = '', message = ''] of records.matchAll(/([^\0\n]+)\0([^\0]*)\0/g)) {
    const facts = factsIn(tag, message);
    if (facts) found.get(parseTag(tag)?.component ?? '')?.push(facts);
  }
  const local = (paths: readonly string[]): string[] =>
    [...new Set(paths)]
      .map((path) => posix.relative(`/${repository.prefix}`, `/${path}`))
      .filter((path) => !/^\.\.(\/|$)/.test(path));
  return [...found].map(([name, all]) => {
    const [read, listed] = [
      local(all.flatMap(({ read }) => read)),
      local(all.flatMap(({ listed }) => listed)),
    ];
    const gates = [...read, ...listed].flatMap((path) => gatesTo(root, path));
    return [name, { read: [...new Set([...read, ...gates])], listed }];
  });
}
