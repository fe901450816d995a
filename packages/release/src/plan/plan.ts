import { type Plan, planReleases } from '@orb/core';
import { describeAddress } from '@orb/publish';
import { readCatalog, selectComponents } from '../catalog';
import type { Component } from '../component';
import { addressesOf } from '../destinations';
import { type PlanFlags, planRequest } from '../options/plan-request';
import { readLocalHistory } from '../records/local-view';
import { isReleaseBranch } from '../records/release-branches';
import { type Workspace, remoteOf } from '../workspace';
import { factsReader } from './facts';
import { uncommittedInputs, uncommittedReader } from './uncommitted';

export interface PlanArguments extends PlanFlags {
  /** None means all. */
  readonly components: readonly string[];
  readonly fetch?: boolean | undefined;
  readonly out?: string | undefined;
  readonly artifacts?: string | undefined;
}

export interface PlanReport extends Plan {
  /** Null where tags stay in this repository. */
  readonly remote: string | null;
  readonly destinations: readonly string[];
  /** What would stop the release, or may make this plan wrong. */
  readonly warnings: readonly string[];
}

/** What a release would do now. Without `fetch` it writes nothing and uses no network. */
export async function makePlan(
  workspace: Workspace,
  input: PlanArguments,
): Promise<{ plan: PlanReport; components: Component[] }> {
  const { repository, options } = workspace;
  const request = planRequest(input, options);
  const [{ history, warnings }, catalog, uncommittedOf] = await Promise.all([
    readLocalHistory(workspace, input.fetch),
    readCatalog(workspace),
    uncommittedReader(workspace, [input.out, input.artifacts]),
  ]);
  const components = selectComponents(workspace, catalog, input.components);
  const facts = await Promise.all(components.map(factsReader(workspace, history, request)));
  const plan = planReleases(repository.head, facts, request);

  for (const component of components) {
    const paths = await uncommittedOf(component);
    if (paths.length === 0) continue;
    warnings.push(`${uncommittedInputs(component.name, paths).message} The plan leaves them out, and a release refuses them.`);
  }
  const { branch } = repository;
  if (plan.releases.length > 0 && !request.prerelease && branch && !isReleaseBranch(workspace, branch)) {
    warnings.push(`Stable releases come from ${options.branches.join(', ')}, so a release from ${branch} needs --prerelease.`);
  }
  const destinations = addressesOf(workspace).map(describeAddress);
  return { plan: { ...plan, remote: remoteOf(workspace) ?? null, destinations, warnings }, components };
}
