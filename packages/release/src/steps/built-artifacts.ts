import type { Artifact } from '@orb/publish';
import type { Component } from '../component';
import type { Workspace } from '../workspace';
import { hashFiles } from './artifacts';

export interface BuildOrder {
  readonly version: string;
  readonly tag: string;
  readonly source?: 'commit' | 'working-tree';
  readonly optimise?: boolean;
}

/** Builds HEAD into `outDirectory` and hashes the result. */
export async function builtArtifacts(
  workspace: Workspace,
  component: Component,
  { version, tag, source = 'commit', optimise = true }: BuildOrder,
  outDirectory: string,
): Promise<Artifact[]> {
  const { repository, stateDirectory, env, reporter } = workspace;
  const { buildComponent } = await import('../build/build-component');
  reporter.info(`Building ${component.name} ${version}`);
  const files = await buildComponent({
    component,
    repositoryRoot: repository.root,
    workspaceRoot: workspace.root,
    stateDirectory,
    commit: repository.head,
    source,
    version,
    tag,
    optimise,
    outDirectory,
    env,
    reporter,
  });
  return hashFiles(files);
}
