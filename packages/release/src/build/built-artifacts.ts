import { type BuildCheck, type Built, buildComponent, checkBuild } from '@orb/build';
import { type Component, ReleaseError } from '@orb/core';
import { hashFiles } from '@orb/disk';
import { resolveCommit } from '@orb/git';
import type { Clone, Workspace } from '@orb/workspace';

type BuildSite = Clone & Pick<Workspace, 'env' | 'root'>;

export interface BuildOrder {
  readonly version: string;
  readonly tag: string;
  readonly source?: 'commit' | 'working-tree';
  readonly optimise?: boolean;
  readonly afresh?: boolean;
}

/** Cargo builds from a copy of the commit, but a command or an Nx target reads the checkout. */
async function requireSameHead({ repository }: Clone, { name }: Component): Promise<void> {
  const now = await resolveCommit(repository.root, 'HEAD');
  if (now === repository.head) return;
  throw new ReleaseError(
    'head-moved',
    `HEAD moved from ${repository.head.slice(0, 8)} to ${now.slice(0, 8)} while ${name} was built, so its files may come from either commit.`,
    'Do not commit, pull or switch branches in this checkout during a build. Run the command again.',
  );
}

function requestOf(workspace: BuildSite, component: Component, order: BuildOrder): BuildCheck {
  const { repository, stateDirectory, env, reporter } = workspace;
  const { version, tag, source = 'commit', optimise = true, afresh } = order;
  return {
    component,
    repositoryRoot: repository.root,
    workspaceRoot: workspace.root,
    stateDirectory,
    commit: repository.head,
    source,
    version,
    tag,
    optimise,
    afresh,
    env,
    reporter,
  };
}

/** Refuses a build that lacks a tool, a target or a linker, without starting it. */
export function checkBuildOf(
  workspace: BuildSite,
  component: Component,
  order: BuildOrder,
): Promise<void> {
  return checkBuild(requestOf(workspace, component, order));
}

/** Builds HEAD into `outDirectory` and hashes the result. */
export async function builtArtifacts(
  workspace: BuildSite,
  component: Component,
  order: BuildOrder,
  outDirectory: string,
): Promise<Built> {
  const request = { ...requestOf(workspace, component, order), outDirectory };
  const { files, facts } = await buildComponent(request);
  const inCheckout = component.kind !== 'cargo' || component.options.build !== undefined;
  if (inCheckout) await requireSameHead(workspace, component);
  return { artifacts: await hashFiles(files), facts };
}
