import * as api from '@orb/api';
import type { PlanOptions, ReleaseOptions } from '@orb/api';
import { Monorepo, type PluginOptions, builtBy } from './monorepo';

/** A monorepo whose release branches are main and `release/*`, with `solo` tagged by a person. */
export function shipped(version: string, options: PluginOptions = {}): Monorepo {
  const repo = Monorepo.create({ ...builtBy(), branches: ['main', 'release/*'], ...options });
  ship(repo, version);
  return repo;
}

export function ship(repo: Monorepo, version: string): void {
  repo.git('tag', `solo/v${version}`);
  repo.git('push', '-q', 'origin', `solo/v${version}`);
}

/** The version that a plan gives `solo`, or why it gives none. */
export async function next(repo: Monorepo, options: PlanOptions = {}): Promise<string | undefined> {
  const { releases, skipped } = await api.plan({
    cwd: repo.root,
    components: ['solo'],
    ...options,
  });
  return releases[0]?.version ?? skipped[0]?.reason;
}

/** The tag that a release gives `solo`, or the error's code, or why it is skipped. */
export async function release(
  repo: Monorepo,
  options: ReleaseOptions = {},
): Promise<string | undefined> {
  const request = { cwd: repo.root, components: ['solo'], ...options, dryRun: false } as const;
  const { releases, failed, skipped } = await api.release(request);
  return releases[0]?.tag ?? failed[0]?.code ?? skipped[0]?.reason;
}
