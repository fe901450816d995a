import { type BuildFacts, type Inputs, foldersAbove, groupBy, joinPath } from '@orb/core';
import type { Accesses } from './access-times';

/** From this many files on, a folder that was read whole is recorded in their place. */
const MANY = 20;

/** The files that a commit tracks. */
export interface Tracked {
  readonly files: Iterable<string>;
  /** A plan sees only the commit of each. */
  readonly submodules: readonly string[];
}

function foldersReadWhole(read: readonly string[], seen: Accesses, tracked: Tracked): Set<string> {
  const unread = [...tracked.files].filter((path) => !seen.read.has(path));
  const partly = new Set(unread.flatMap(foldersAbove));
  const counts = groupBy(read.flatMap(foldersAbove), (folder) => folder);
  const many = [...counts].filter(([, files]) => files.length >= MANY).map(([folder]) => folder);
  return new Set(many.filter((folder) => folder !== '' && !partly.has(folder)));
}

/** What a build read and listed that a plan would not count by itself. */
export function unplanned(
  seen: Accesses,
  inputs: Inputs | undefined,
  tracked: Tracked,
): Pick<BuildFacts, 'read' | 'listed'> {
  const counts = (path: string): boolean => inputs?.explain(path).counts === 'yes';
  // Rules leave files out by their kind, as they do Markdown, so one name would not tell.
  const countsAnyEntry = (folder: string): boolean =>
    ['entry', 'entry.md'].every((name) => counts(joinPath(folder, name)));
  const read = [...seen.read].filter((path) => !counts(path));
  const listed = [...seen.listed].filter((folder) => !countsAnyEntry(folder));

  const wholes = new Set(tracked.submodules);
  if (read.length >= MANY) foldersReadWhole(read, seen, tracked).forEach((at) => wholes.add(at));
  const wholeOf = (path: string): string | undefined =>
    [path, ...foldersAbove(path)].findLast((folder) => wholes.has(folder));
  const entries = [...read.map((path) => wholeOf(path) ?? path), ...listed.map(wholeOf)];
  return {
    read: [...new Set(entries.filter((path) => path !== undefined))].sort(),
    listed: listed.filter((folder) => wholeOf(folder) === undefined).sort(),
  };
}
