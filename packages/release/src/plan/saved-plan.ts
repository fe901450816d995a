import { resolve } from 'node:path';
import {
  type PlannedRelease,
  ReleaseError,
  type SavedPlan,
  type SkippedComponent,
  TAG_REFS,
  parseSavedPlan,
} from '@orb/core';
import { localRefs } from '@orb/git';
import { readDocument } from '../documents';
import type { PlanFlags } from '../options/plan-request';
import type { Workspace } from '../workspace';
import { type PlanArguments, type PlanReport, makePlan } from './plan';

export type SavedRelease = SavedPlan['releases'][number];

export function stalePlan(cause: string): ReleaseError {
  return new ReleaseError(
    'stale-plan',
    `The saved plan is stale: ${cause}.`,
    'Make a new plan, and build from that.',
  );
}

/** A saved plan for HEAD, narrowed to the named components if there are any. */
export function readSavedPlan(
  workspace: Workspace,
  path: string,
  input: PlanFlags & { readonly components: readonly string[] },
): SavedPlan {
  if (
    (input.orbRelease ?? input.prerelease ?? input.releaseAs ?? (input.force || undefined)) !==
    undefined
  ) {
    throw new ReleaseError(
      'usage',
      'A saved plan already fixes the versions.',
      'Give --orb-release, --prerelease, --release-as and --force to `plan` instead.',
    );
  }
  const plan = parseSavedPlan(readDocument(resolve(workspace.cwd, path)), path);
  const { head } = workspace.repository;
  if (plan.commit !== head)
    throw stalePlan(`it was made at commit ${plan.commit}, and this is ${head}`);

  const listed = [...plan.releases, ...plan.skipped].map(({ component }) => component);
  const absent = input.components.find((name) => !listed.includes(name));
  if (absent !== undefined) {
    throw new ReleaseError(
      'unknown-component',
      `The saved plan does not cover "${absent}".`,
      'Name a component of the plan, or none.',
    );
  }
  const wanted = ({ component }: { component: string }): boolean =>
    input.components.length === 0 || input.components.includes(component);
  return { ...plan, releases: plan.releases.filter(wanted), skipped: plan.skipped.filter(wanted) };
}

/** Refuses a saved release unless planning it again gives the same. */
export function requireSameRelease(
  saved: SavedRelease,
  now: PlannedRelease | SkippedComponent,
): void {
  if (!('tag' in now))
    throw stalePlan(`it releases ${saved.tag}, but ${now.component} is now ${now.reason}`);
  if (now.tag !== saved.tag || now.version !== saved.version) {
    throw stalePlan(
      `it releases ${saved.tag}, but that version is taken or passed, and the next is ${now.tag}`,
    );
  }
  if (now.previousTag !== saved.previousTag)
    throw stalePlan(`${now.previousTag} was released since`);
}

/** The dry run of a saved plan: what is left of it, if it still holds. */
export async function checkSavedPlan(
  workspace: Workspace,
  path: string,
  input: PlanArguments,
): Promise<PlanReport> {
  const saved = readSavedPlan(workspace, path, input);
  const { plan } = await makePlan(workspace, {
    ...input,
    components: saved.releases.map(({ component }) => component),
    orbRelease: saved.orbRelease ?? 'false',
    prerelease: saved.prerelease ?? undefined,
    releaseAs: saved.releaseAs ?? undefined,
    force: saved.force,
    out: path,
  });
  const releases: PlannedRelease[] = [];
  const skipped = [...saved.skipped];
  const refs = await localRefs(workspace.repository.root);
  for (const release of saved.releases) {
    const { component, tag } = release;
    const now = [...plan.releases, ...plan.skipped].find(
      (decision) => decision.component === component,
    );
    if (refs.get(TAG_REFS + tag)?.commit === saved.commit) {
      skipped.push({ component, reason: `already released as ${tag}` });
    } else if (now) {
      requireSameRelease(release, now);
      if ('tag' in now) releases.push(now);
    }
  }
  return { ...plan, releases, skipped };
}
