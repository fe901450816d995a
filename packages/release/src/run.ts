import { resolve } from 'node:path';
import {
  type Catalog,
  type Component,
  type PlanRequest,
  type PlannedRelease,
  type SavedPlan,
  reportingOn,
} from '@orb/core';
import { isEnabled } from '@orb/git';
import { type PlanFlags, planRequest, readSavedPlan } from '@orb/planning';
import type { OpenDestination } from '@orb/publish';
import {
  type TagRef,
  type Workspace,
  openDestinations,
  readCatalog,
  remoteOf,
  selectComponents,
} from '@orb/workspace';
import { type ReleaseReport, failedComponent } from './outcome';

export interface ReleaseArguments extends PlanFlags {
  /** None means all. */
  readonly components: readonly string[];
  readonly plan?: string | undefined;
  readonly artifacts?: string | undefined;
  readonly sign?: boolean | undefined;
  readonly push?: boolean | undefined;
}

/** What one run is asked to do, and what has come of it so far. */
export interface Run {
  readonly workspace: Workspace;
  readonly catalog: Catalog;
  readonly components: readonly Component[];
  readonly request: PlanRequest;
  readonly saved: SavedPlan | undefined;
  readonly destinations: readonly OpenDestination[];
  readonly sign: boolean;
  readonly push: boolean;
  /** A folder of finished files, which replaces the build. */
  readonly given: { readonly folder: string; readonly takeUnnamed: boolean } | undefined;
  /** The files and folders that the command was told to read. */
  readonly ownPaths: readonly (string | undefined)[];
  readonly report: ReleaseReport;
}

/** A release that the plan calls for. */
export interface Due {
  readonly component: Component;
  readonly planned: PlannedRelease;
  readonly baseline: TagRef | undefined;
}

export async function startRun(workspace: Workspace, input: ReleaseArguments): Promise<Run> {
  const { options, gitConfig, repository } = workspace;
  const saved = input.plan === undefined ? undefined : readSavedPlan(workspace, input.plan, input);
  const request = saved ?? planRequest(input, options);
  const catalog = await readCatalog(workspace);
  const names = saved
    ? [...saved.releases, ...saved.skipped].map(({ component }) => component)
    : input.components;
  return {
    workspace,
    catalog,
    request,
    saved,
    destinations: await openDestinations(workspace),
    components: saved && names.length === 0 ? [] : selectComponents(workspace, catalog, names),
    sign: input.sign === true || (options.sign ?? isEnabled(gitConfig.get('tag.gpgsign'))),
    push: input.push !== false,
    given:
      input.artifacts === undefined
        ? undefined
        : { folder: resolve(workspace.cwd, input.artifacts), takeUnnamed: names.length === 1 },
    ownPaths: [input.artifacts, input.plan],
    report: {
      formatVersion: 1,
      commit: repository.head,
      remote: remoteOf(workspace) ?? null,
      releases: [],
      skipped: [],
      failed: [],
    },
  };
}

export function fail({ report, workspace }: Run, { name }: Component, error: unknown): void {
  const failed = failedComponent(name, error);
  report.failed.push(failed);
  reportingOn(workspace, name).reporter.ended?.(failed);
}
