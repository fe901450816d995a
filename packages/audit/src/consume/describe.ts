import { formatVersion } from '@orb/core';
import { git, listCommits, records, uncommittedPaths } from '@orb/git';
import type { Workspace } from '@orb/workspace';
import { knownHistory, knownTags } from './known-tags';

export interface Description {
  readonly formatVersion: 1;
  readonly component: string;
  /** Always valid SemVer. */
  readonly version: string;
  readonly tag: string | null;
  readonly distance: number;
  readonly commit: string;
  readonly dirty: boolean;
}

/** Those of the commits that are in the history of none of the others. */
async function latestOf(root: string, commits: readonly string[]): Promise<Set<string>> {
  if (commits.length < 2) return new Set(commits);
  return new Set(records(await git(root, ['merge-base', '--independent', ...new Set(commits)])));
}

/**
 * A version string for a build of HEAD, from the component's last tag. Where merged branches each
 * have one the highest counts, so that merging a hotfix does not take the version down.
 */
export async function describe(
  workspace: Workspace,
  component: string,
  fetch: boolean | undefined,
): Promise<Description> {
  const { root, head } = workspace.repository;
  const tags = await knownTags(workspace, await knownHistory(workspace, fetch), component);
  const reachable = tags.filter((tag) => tag.position !== undefined);
  const frontier = await latestOf(
    root,
    reachable.map((tag) => tag.commit),
  );
  const nearest = reachable.findLast((tag) => frontier.has(tag.commit));
  const distance = (await listCommits(root, nearest ? [head, `^${nearest.commit}`] : [head]))
    .length;
  const dirty = (await uncommittedPaths(root)).some(({ tracked }) => tracked);
  // SemVer forbids a leading zero in a number, which a commit hash in an old tag can be.
  const prerelease = nearest?.version.prerelease.replace(/(^|\.)(0\d+)(?=\.|$)/g, '$1g$2') ?? '';
  const base = nearest ? formatVersion({ ...nearest.version, prerelease }) : '0.0.0';
  const build =
    distance > 0 || dirty ? `+${distance}.g${head.slice(0, 8)}${dirty ? '.dirty' : ''}` : '';
  return {
    formatVersion: 1,
    component,
    version: base + build,
    tag: nearest?.name ?? null,
    distance,
    commit: head,
    dirty,
  };
}
