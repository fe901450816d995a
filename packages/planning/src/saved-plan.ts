import { resolve } from 'node:path';
import {
  type Component,
  type PlannedRelease,
  ReleaseError,
  type SavedPlan,
  type SkippedComponent,
  formatVersion,
  hasCode,
  parseSavedPlan,
  requireTag,
  versionKey,
} from '@orb/core';
import { readDocument } from '@orb/disk';
import { localRefs } from '@orb/git';
import {
  type Clone,
  type Workspace,
  readLocalHistory,
  readTagMessage,
  releaseTags,
  syncWithRemote,
} from '@orb/workspace';
import { type PlanArguments, type PlanReport, makePlan } from './plan';
import type { PlanFlags } from './plan-request';

export type SavedRelease = SavedPlan['releases'][number];

export function stalePlan(cause: string): ReleaseError {
  return new ReleaseError(
    'stale-plan',
    `The saved plan is stale: ${cause}.`,
    'Make a new plan, and build from that.',
  );
}

/** For a plan with --release-as, whose version planning refuses outright once it is used. */
export function asStale(error: unknown): unknown {
  if (!hasCode(error, 'version-used', 'version-too-low')) return error;
  return stalePlan('its version has since been taken or passed');
}

/** A saved plan for HEAD, narrowed to the named components if there are any. */
export function readSavedPlan(
  workspace: Pick<Workspace, 'cwd' | 'repository'>,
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
  for (const { component, version, tag } of plan.releases) {
    const named = requireTag(tag);
    if (named.component === component && formatVersion(named.version) === version) continue;
    throw new ReleaseError(
      'invalid-document',
      `${path} is not a saved plan: the component or version beside ${tag} is not that tag's.`,
      'Make one with `orb-release plan --out=FILE`, and do not edit it.',
    );
  }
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

/** Spares a build whose version this clone knows to be taken. The release itself asks the remote. */
export async function requireVersionsFree(
  clone: Clone,
  plan: SavedPlan,
  fetch: boolean | undefined,
): Promise<void> {
  if (fetch) await syncWithRemote(clone);
  const planned = new Map(plan.releases.map(({ tag }) => [versionKey(requireTag(tag)), tag]));
  for (const tag of releaseTags(await localRefs(clone.repository.root))) {
    const ours = planned.get(versionKey(tag));
    if (ours !== undefined && (ours !== tag.name || tag.commit !== plan.commit))
      throw stalePlan(`someone else has since released ${tag.name}`);
  }
}

/** Refuses a saved release unless planning it again gives the same. */
export function requireSameRelease(
  saved: SavedRelease,
  now: PlannedRelease | SkippedComponent,
): void {
  if (!('tag' in now))
    throw stalePlan(
      `it releases ${saved.tag}, but ${now.component} is now ${now.refusal ? 'left with ' : ''}${now.reason}`,
    );
  if (now.tag !== saved.tag || now.version !== saved.version) {
    throw stalePlan(
      `it releases ${saved.tag}, but that version is taken or passed, and the next is ${now.tag}`,
    );
  }
  if (now.previousTag !== saved.previousTag)
    throw stalePlan(`the baseline of ${now.component} is now ${now.previousTag ?? 'gone'}`);
}

/** The dry run of a saved plan: what is left of it, if it still holds. */
export async function checkSavedPlan(
  workspace: Workspace,
  path: string,
  input: PlanArguments,
): Promise<{ plan: PlanReport; due: Component[] }> {
  const saved = readSavedPlan(workspace, path, input);
  const { history } = await readLocalHistory(workspace, input.fetch);
  const open: SavedRelease[] = [];
  const skipped = [...saved.skipped];
  for (const release of saved.releases) {
    const { component, tag } = release;
    const existing = history.tagsOf(component).find(({ name }) => name === tag);
    if (!existing) open.push(release);
    else if (existing.commit === saved.commit && (await readTagMessage(workspace, existing)))
      skipped.push({ component, reason: `already released as ${tag}` });
    else throw stalePlan(`someone else has since released ${tag}`);
  }

  const { plan, due } = await makePlan(
    workspace,
    {
      ...input,
      components: open.map(({ component }) => component),
      orbRelease: saved.orbRelease ?? 'false',
      prerelease: saved.prerelease ?? undefined,
      // With no component named, all are planned, and the one version would be tried on each.
      releaseAs: (open.length > 0 && saved.releaseAs) || undefined,
      force: saved.force,
      out: path,
    },
    'list',
  ).catch((error: unknown) => {
    throw asStale(error);
  });
  const releases: PlannedRelease[] = [];
  for (const now of [...plan.releases, ...plan.skipped]) {
    const release = open.find(({ component }) => component === now.component);
    if (release) requireSameRelease(release, now);
    if (release && 'tag' in now) releases.push(now);
  }
  return {
    plan: { ...plan, releaseAs: saved.releaseAs, releases, skipped },
    due: due.filter(({ name }) => releases.some(({ component }) => component === name)),
  };
}
