import { resolve } from 'node:path';
import { usage } from '@orb/core';
import { writeDocument } from '@orb/disk';
import { type PlanReport, checkSavedPlan, makePlan } from '@orb/planning';
import type { BuildReport, PublishPlan, PublishReport, ReleaseReport } from '@orb/release';
import { withWorkspace } from '@orb/workspace';
import { call, networkOf } from '../call';
import { announceBuilds } from '../ci/step-outputs';
import { withFilesToCome } from '../files-to-come';
import { type OptionsOf, argumentsOf, soleComponent } from '../request';

// What a plan does not need is loaded on first use, since start-up is a large part of its time.

export type PlanOptions = OptionsOf<'plan', 'components'>;
export type BuildOptions = OptionsOf<'build', 'components'>;
export type ReleaseOptions = OptionsOf<'release', 'components'>;
export type PublishOptions = OptionsOf<'publish', 'components'>;

type Dry = { readonly dryRun: true };
type Real = { readonly dryRun?: false | undefined };

export interface BuildPlan {
  readonly formatVersion: 1;
  readonly builds: readonly { component: string; version: string; folder: string }[];
}

/** What would be released, and why. */
export function plan(options: PlanOptions = {}): Promise<PlanReport> {
  return call('plan', 'components', options, (invocation) =>
    withWorkspace(invocation, networkOf(options), async (workspace) => {
      const made = await makePlan(workspace, argumentsOf(options));
      const plan = withFilesToCome(made);
      if (options.out !== undefined && !options.dryRun)
        writeDocument(resolve(invocation.cwd, options.out), plan);
      if (options.stepOutputs) await announceBuilds(workspace, made.due);
      return plan;
    }),
  );
}

/** Builds components as a release would, without releasing. */
export function build(options: BuildOptions & Dry): Promise<BuildPlan>;
export function build(options: BuildOptions & Real): Promise<BuildReport>;
export function build(options: BuildOptions): Promise<BuildPlan | BuildReport>;
export function build(options: BuildOptions = {}): Promise<BuildPlan | BuildReport> {
  return call<BuildPlan | BuildReport>('build', 'components', options, async (invocation) => {
    const input = argumentsOf(options);
    if (input.components.length === 0 && input.plan === undefined) {
      throw usage('There is nothing to build.', 'Name a component, or pass --plan=FILE.');
    }
    const { build, planBuilds } = await import('@orb/release');
    if (!input.dryRun) {
      return withWorkspace(invocation, 'online', (workspace) =>
        build(workspace, { ...input, fetchIfShallow: true }),
      );
    }
    const planned = await withWorkspace(invocation, networkOf(input), (workspace) =>
      planBuilds(workspace, input),
    );
    const builds = planned.map(({ component, version, folder }) => ({
      component: component.name,
      version,
      folder,
    }));
    return { formatVersion: 1, builds };
  });
}

/** Builds, tags and publishes. A component that fails is listed under `failed`, and stops no other. */
export function release(options: ReleaseOptions & Dry): Promise<PlanReport>;
export function release(options: ReleaseOptions & Real): Promise<ReleaseReport>;
export function release(options: ReleaseOptions): Promise<PlanReport | ReleaseReport>;
export function release(options: ReleaseOptions = {}): Promise<PlanReport | ReleaseReport> {
  return call<PlanReport | ReleaseReport>('release', 'components', options, async (invocation) => {
    const input = argumentsOf(options);
    const { components, plan: file, artifacts } = input;
    if (components.length === 0 && !input.affected && file === undefined) {
      throw usage(
        'There is nothing to release.',
        'Name a component, or pass --affected or --plan=FILE.',
      );
    }
    if (components.length === 0 && input.releaseAs !== undefined) {
      throw usage('--release-as would give every component one version.', 'Name the component.');
    }
    if (input.dryRun) {
      return withWorkspace(invocation, networkOf(input), async (workspace) =>
        withFilesToCome(
          await (file === undefined
            ? makePlan(workspace, input)
            : checkSavedPlan(workspace, file, input)),
          artifacts,
        ),
      );
    }
    const { release } = await import('@orb/release');
    return withWorkspace(invocation, 'online', async (workspace) => {
      const report = await release(workspace, input);
      if (options.stepOutputs)
        await (await import('../ci/release-outputs')).announceRelease(workspace, report, artifacts);
      return report;
    });
  });
}

/** Publishes the files of a tag that exists. */
export function publish(options: PublishOptions & Dry): Promise<PublishPlan>;
export function publish(options?: PublishOptions & Real): Promise<PublishReport>;
export function publish(options: PublishOptions): Promise<PublishPlan | PublishReport>;
export function publish(options: PublishOptions = {}): Promise<PublishPlan | PublishReport> {
  return call<PublishPlan | PublishReport>('publish', 'components', options, async (invocation) => {
    const input = { ...options, component: soleComponent(options) };
    const { planPublish, publish } = await import('@orb/release');
    if (input.dryRun) {
      return withWorkspace(invocation, networkOf(input), async (workspace) => {
        const { plan, due } = await planPublish(workspace, input);
        if (input.fetch && input.stepOutputs) await announceBuilds(workspace, due);
        return plan;
      });
    }
    return withWorkspace(invocation, 'online', async (workspace) => {
      const report = await publish(workspace, input);
      if (input.stepOutputs)
        await (
          await import('../ci/release-outputs')
        ).announcePublish(workspace, report, input.artifacts);
      return report;
    });
  });
}
