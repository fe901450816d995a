import type { Component, ComponentFacts, PlanRequest, Reason } from '@orb/core';
import type { PlacedRef, ReleaseHistory, Clone, Workspace } from '@orb/workspace';
import { standingReader } from './history/standing';
import { rulesSince } from './watched-inputs';

export { standingReader } from './history/standing';
export { checkFormerNames } from './history/rename-hints';

export interface Facts extends ComponentFacts {
  readonly baseline: PlacedRef | undefined;
}

async function changesSince(
  clone: Clone,
  component: Component,
  baseline: PlacedRef | undefined,
): Promise<Reason[]> {
  const { trees, repository } = clone;
  if (!baseline || baseline.commit === repository.head) return [];
  const rules = await rulesSince(clone, component, baseline);
  const changes = await rules.compare(trees.at(baseline.commit), trees.at(repository.head));
  if (baseline.component === component.name) return changes;
  return changes.map((change) =>
    change.kind === 'added' ? { kind: 'renamed', from: baseline.component } : change,
  );
}

/** Reads what planning needs to know of a component. Work that components share is done once. */
export function factsReader(
  workspace: Workspace,
  history: ReleaseHistory,
  request: PlanRequest,
): (component: Component) => Promise<Facts> {
  const standingOf = standingReader(workspace, history, request);
  return async (component) => {
    const { claims, ...standing } = await standingOf(component);
    const changes = await changesSince(workspace, component, standing.baseline);
    const facts = {
      ...standing,
      name: component.name,
      manifestVersion: component.manifestVersion,
      claimed: claims.map(({ version }) => version),
      changes,
    };
    const { versioning, stayBelowOne } = component.options;
    const due = !standing.baseline || changes.length > 0 || request.force;
    if (!due || versioning !== 'conventional') return facts;
    const { bumpSince } = await import('./commits');
    const bump = await bumpSince(workspace, component, standing.stableBaseline);
    // A first release takes its version from the manifest, which no commit decides.
    return {
      ...facts,
      stayBelowOne,
      step: bump?.step ?? 'patch',
      bump: standing.stableBaseline && bump,
    };
  };
}

/** The releases that these components are compared with. `history` is as for `factsReader`. */
export async function baselinesOf(
  workspace: Workspace,
  history: ReleaseHistory,
  request: PlanRequest,
  components: readonly Component[],
): Promise<PlacedRef[]> {
  const standings = await Promise.all(components.map(standingReader(workspace, history, request)));
  return standings.flatMap(({ baseline }) => baseline ?? []);
}
