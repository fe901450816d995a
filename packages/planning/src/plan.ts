import {
  type Catalog,
  type Component,
  type Plan,
  type PlannedRelease,
  planReleases,
  requireNotRefused,
} from '@orb/core';
import {
  type ReleaseHistory,
  type Workspace,
  releaseWarnings,
  describeDestinations,
  isReleaseBranch,
  readCatalog,
  readLocalHistory,
  remoteOf,
  selectComponents,
} from '@orb/workspace';
import { factsReader } from './facts';
import { checkFormerNames, renameWarnings } from './history/rename-hints';
import { type PlanFlags, planRequest } from './plan-request';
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

/** What a user should know before these releases are made. */
export async function dueWarnings(
  workspace: Workspace,
  history: ReleaseHistory,
  catalog: Catalog,
  due: readonly { component: Component; planned: PlannedRelease }[],
): Promise<string[]> {
  const warnings = await Promise.all([
    renameWarnings(
      workspace,
      history,
      catalog,
      due.map(({ component }) => component),
    ),
    releaseWarnings(
      workspace,
      due.map(({ component, planned }) => ({
        component,
        version: planned.version,
        first: planned.previousTag === null,
      })),
    ),
  ]);
  return warnings.flat();
}

/** What a release would do now. Without `fetch` it writes nothing and uses no network. */
export async function makePlan(
  workspace: Workspace,
  input: PlanArguments,
  refusals: 'throw' | 'list' = 'throw',
): Promise<{ plan: PlanReport; due: Component[] }> {
  const { repository, options } = workspace;
  const request = planRequest(input, options);
  const local = readLocalHistory(workspace, input.fetch);
  const known = local.then(({ history }) => history);
  const [{ warnings }, history, catalog, uncommittedOf] = await Promise.all([
    local,
    known,
    readCatalog(workspace),
    uncommittedReader(workspace, [input.out, input.artifacts], known),
  ]);
  const components = selectComponents(workspace, catalog, input.components);
  for (const component of components) checkFormerNames(catalog, component);
  const facts = await Promise.all(components.map(factsReader(workspace, history, request)));
  const plan = planReleases(repository.head, facts, request);
  // One refusal stops no other release, so it is the plan's error only where nothing else is left.
  if (refusals === 'throw' && plan.releases.length === 0) plan.skipped.forEach(requireNotRefused);
  for (const { refusal } of plan.skipped)
    if (refusal) warnings.push(`${refusal.message} ${refusal.remedy}`);
  const remote = remoteOf(workspace);
  const rewritten = facts.find(
    ({ baseline, changes }) => baseline && baseline.position === undefined && changes.length > 0,
  )?.baseline;
  if (rewritten && remote && !history.official) {
    warnings.push(
      `${rewritten.name} counts as rewritten, going by this clone's last fetch from ${remote}: --fetch checks.`,
    );
  }

  const uncommitted = await Promise.all(components.map(uncommittedOf));
  const dirty = components.filter((_, index) => uncommitted[index]?.length);
  if (dirty[0]) {
    const who = dirty[0].name + (dirty.length > 1 ? `, like ${dirty.length - 1} more,` : '');
    const { message } = uncommittedInputs(who, [...new Set(uncommitted.flat())]);
    warnings.push(`${message} The plan leaves them out, and a release refuses them.`);
  }
  const { branch } = repository;
  if (
    plan.releases.length > 0 &&
    !request.prerelease &&
    branch &&
    !isReleaseBranch(workspace, branch)
  ) {
    warnings.push(
      `Stable releases come from ${options.branches.join(', ')}, so a release from ${branch} needs --prerelease.`,
    );
  }
  const due = components.filter(({ name }) =>
    plan.releases.some(({ component }) => component === name),
  );
  const { labels: destinations, warnings: unplaced } = describeDestinations(workspace);
  const releases = plan.releases.flatMap((planned) =>
    due
      .filter(({ name }) => name === planned.component)
      .map((component) => ({ component, planned })),
  );
  warnings.push(...unplaced, ...(await dueWarnings(workspace, history, catalog, releases)));
  return { plan: { ...plan, remote: remote ?? null, destinations, warnings }, due };
}
