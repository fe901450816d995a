import { mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Component, quoteForSh } from '@orb/core';
import { type Workspace, cargoReaderOf, ruleOptions } from '@orb/workspace';
import { type Buildable, type MatrixJob, buildMatrix } from './matrix';

const JOB_FILE = /^job-\d+\.sh$/;

/** The jobs that build these components of HEAD. */
export async function buildJobs(
  workspace: Workspace,
  components: readonly Component[],
): Promise<MatrixJob[]> {
  const tree = workspace.trees.at(workspace.repository.head);
  const cargo = cargoReaderOf(workspace);
  const describe = async (component: Component): Promise<Buildable> => {
    if (component.kind !== 'cargo') return component;
    const { name, options, workspaceDirectory } = component;
    const configuredTargets = await cargo.configuredTargets(tree, workspaceDirectory);
    const packages =
      options.build === undefined
        ? await cargo.externalPackages(tree, name, ruleOptions(options))
        : [];
    return { ...component, configuredTargets, packages };
  };
  return buildMatrix(await Promise.all(components.map(describe))).include;
}

/** For a CI without a matrix: a file for each job, which sets its keys as a shell's `JOB_…` variables. */
export function writeJobFiles(folder: string, jobs: readonly MatrixJob[]): void {
  mkdirSync(folder, { recursive: true });
  for (const name of readdirSync(folder)) if (JOB_FILE.test(name)) rmSync(join(folder, name));
  jobs.forEach((job, index) => {
    const lines = Object.entries<string>({ ...job }).map(
      ([key, value]) => `JOB_${key.replace(/[A-Z]/g, '_$&').toUpperCase()}=${quoteForSh(value)}\n`,
    );
    writeFileSync(join(folder, `job-${index + 1}.sh`), lines.join(''));
  });
}
