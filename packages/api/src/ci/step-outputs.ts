import { appendFileSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Component } from '@orb/core';
import type { Workspace } from '@orb/workspace';

export function writeStepOutputs(file: string, outputs: Readonly<Record<string, string>>): void {
  const lines = Object.entries(outputs).map(([name, value]) => `${name}=${value}\n`);
  appendFileSync(file, lines.join(''));
}

/** Tells the CI which jobs to start. `any` guards them, since GitHub fails on an empty matrix. */
export async function announceBuilds(
  workspace: Workspace,
  components: readonly Component[],
): Promise<void> {
  const { GITHUB_OUTPUT: outputs, ORB_RELEASE_JOBS: folder } = workspace.env;
  if (!outputs && !folder) return;
  const { buildJobs, writeJobFiles } = await import('./build-jobs');
  const include = await buildJobs(workspace, components);
  if (folder) writeJobFiles(resolve(workspace.cwd, folder), include);
  if (!outputs) return;
  writeStepOutputs(outputs, {
    any: String(include.length > 0),
    matrix: JSON.stringify({ include }),
  });
}
