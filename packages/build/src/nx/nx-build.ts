import { rm } from 'node:fs/promises';
import { NO_FACTS, type NxComponent, artifactStem, extensionOf } from '@orb/core';
import { nxBuildCommand } from '@orb/nx-projects';
import type { Builder } from '../build-request';
import { buildInCheckout } from '../checkout/checkout-build';
import { type Output, findOutputs, pathsIn } from '../outputs/find-outputs';
import { trackedFiles } from '../outputs/fresh-outputs';
import { type NamedOutput, underOwnName } from '../outputs/place-artifacts';

function named(component: string, outputs: readonly Output[]): NamedOutput[] {
  const artifacts = outputs.map(underOwnName);
  const stem = artifactStem(component);
  if (artifacts.length === 1)
    return artifacts.map((only) => ({ ...only, name: `${stem}${extensionOf(only.name)}` }));
  // Nx's output folders have names like `dist`, which say nothing once downloaded.
  const several = artifacts.filter(({ members }) => members).length > 1;
  return artifacts.map((artifact) =>
    artifact.members
      ? { ...artifact, name: several ? `${stem}_${artifact.name}` : `${stem}.tar.gz` }
      : artifact,
  );
}

/** With its build record gone, tsc writes every file, not only those whose source changed. */
async function forgetIncrementalState(root: string, patterns: readonly string[]): Promise<void> {
  const paths = pathsIn(await findOutputs(root, patterns, true));
  const records = paths.filter((path) => path.endsWith('.tsbuildinfo'));
  if (records.length === 0) return;
  const tracked = await trackedFiles(root);
  for (const path of records) if (!tracked.has(path)) await rm(path, { force: true });
}

/** Runs a project's Nx target. That is not watched: Nx reads every file to hash it. */
export const nxBuilder: Builder<NxComponent> = {
  async check({ component, workspaceRoot }) {
    nxBuildCommand(component, workspaceRoot);
  },

  async build(request) {
    const { component, workspaceRoot } = request;
    const { artifacts } = component.options;
    const patterns = artifacts ?? component.outputs ?? [];
    const { target = 'build', configuration } = component.task ?? {};
    return buildInCheckout(request, {
      ...nxBuildCommand(component, workspaceRoot),
      patterns,
      origin: artifacts ? 'artifacts' : 'outputs',
      remedy: artifacts
        ? undefined
        : `List what it writes under the "outputs" of its "${target}" target, or in "artifacts".`,
      named: (outputs) => named(component.name, outputs),
      prepare: artifacts ? undefined : () => forgetIncrementalState(workspaceRoot, patterns),
      async watch(run) {
        await run({});
        const builtWith = {
          node: process.version,
          target,
          ...(configuration && { configuration }),
        };
        return { ...NO_FACTS, builtWith };
      },
    });
  },
};
