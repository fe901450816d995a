import { compareVersions, formatVersion, highest } from '@orb/core';
import { listCommits, uncommittedPaths } from '@orb/git';
import type { Workspace } from '../workspace';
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

/** A version string for a build of HEAD, from the component's nearest tag. */
export async function describe(
  workspace: Workspace,
  component: string,
  fetch: boolean | undefined,
): Promise<Description> {
  const { root, head } = workspace.repository;
  const tags = await knownTags(workspace, await knownHistory(workspace, fetch), component);
  const nearest = highest(
    tags.filter((tag) => tag.position !== undefined),
    (a, b) => (b.position ?? 0) - (a.position ?? 0) || compareVersions(a.version, b.version),
  );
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
