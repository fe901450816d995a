import { resolve } from 'node:path';
import {
  type Invocation,
  type PlanReport,
  announceBuilds,
  announceReleases,
  load,
  makePlan,
  withWorkspace,
  writeDocument,
} from '@orb/release';
import { type Command, type Outcome, networkOf, usage } from '../command';
import { planMarkdown } from '../render/markdown';
import { renderPlan, renderPublishPlan } from '../render/plan';
import {
  renderBuilds,
  renderPlannedBuilds,
  renderPublished,
  renderReleases,
} from '../render/results';
import { renderFailure } from '../render/style';

const VERSION_FLAGS = ['orbRelease', 'prerelease', 'releaseAs', 'force'] as const;

function planOutcome({ reporter, cwd }: Invocation, plan: PlanReport): Outcome {
  for (const warning of plan.warnings) reporter.warn(warning);
  return { document: plan, text: () => renderPlan(plan, cwd), markdown: () => planMarkdown(plan) };
}

export const planCommand: Command = {
  name: 'plan',
  summary: 'show what would be released, and why',
  operands: '[components...]',
  flags: [...VERSION_FLAGS, 'fetch', 'format', 'out', 'dryRun'],
  ownWords: {
    out: ['--out <file>', 'also save the plan, for `build --plan` and `release --plan`'],
  },
  run: (invocation, components, flags) =>
    withWorkspace(invocation, networkOf(flags), async (workspace) => {
      const { plan, due } = await makePlan(workspace, { ...flags, components });
      if (flags.out !== undefined && !flags.dryRun)
        writeDocument(resolve(invocation.cwd, flags.out), plan);
      announceBuilds(invocation.env, due);
      return planOutcome(invocation, plan);
    }),
};

export const buildCommand: Command = {
  name: 'build',
  summary: 'build components as a release would, without releasing',
  operands: '[components...]',
  flags: ['out', 'plan', ...VERSION_FLAGS, 'lto', 'fetch', 'dryRun'],
  ownWords: {
    out: ['--out <dir>', 'the folder for the artifacts (default: dist/components/<component>)'],
  },
  async run(invocation, components, flags) {
    if (components.length === 0 && flags.plan === undefined) {
      throw usage('There is nothing to build.', 'Name a component, or pass --plan=FILE.');
    }
    const { build, planBuilds } = await load.build();
    const input = { ...flags, components };
    if (flags.dryRun) {
      const planned = await withWorkspace(invocation, networkOf(flags), (workspace) =>
        planBuilds(workspace, input),
      );
      const builds = planned.map(({ component, version, folder }) => ({
        component: component.name,
        version,
        folder,
      }));
      return {
        document: { formatVersion: 1, builds },
        text: () => renderPlannedBuilds(builds, invocation.cwd),
      };
    }
    const fetching = { ...input, fetchIfShallow: true };
    const report = await withWorkspace(invocation, 'online', (workspace) =>
      build(workspace, fetching),
    );
    return { document: report, text: () => renderBuilds(report, invocation.cwd) };
  },
};

export const releaseCommand: Command = {
  name: 'release',
  summary: 'build, tag and publish the components whose inputs changed',
  operands: '[components...]',
  flags: [
    'affected',
    'dryRun',
    ...VERSION_FLAGS,
    'artifacts',
    'plan',
    'push',
    'sign',
    'fetch',
    'format',
  ],
  async run(invocation, components, flags) {
    if (components.length === 0 && !flags.affected && flags.plan === undefined) {
      throw usage(
        'There is nothing to release.',
        'Name a component, or pass --affected or --plan=FILE.',
      );
    }
    if (components.length === 0 && flags.releaseAs !== undefined) {
      throw usage('--release-as would give every component one version.', 'Name the component.');
    }
    const input = { ...flags, components };
    if (flags.dryRun) {
      const { plan: file } = flags;
      const plan = await withWorkspace(invocation, networkOf(flags), async (workspace) =>
        file === undefined
          ? (await makePlan(workspace, input)).plan
          : (await load.savedPlan()).checkSavedPlan(workspace, file, input),
      );
      return planOutcome(invocation, plan);
    }
    const { release } = await load.release();
    const report = await withWorkspace(invocation, 'online', (workspace) =>
      release(workspace, input),
    );
    await announceReleases(
      invocation.env,
      report.releases
        .filter(({ status }) => status !== 'held')
        .map(({ tag, files, status }) => ({ tag, files, fresh: status === 'released' })),
      flags.artifacts && resolve(invocation.cwd, flags.artifacts),
    );
    return {
      document: report,
      text: () => renderReleases(report, invocation.cwd),
      errors: report.failed.map((failure) => renderFailure(failure, failure.component)),
      failed: report.failed.length > 0,
      failedComponents: report.failed.map(({ component }) => component),
    };
  },
};

export const publishCommand: Command = {
  name: 'publish',
  summary: 'publish the files of a tag that exists',
  operands: '[component]',
  flags: ['tag', 'artifacts', 'dryRun', 'fetch'],
  ownWords: { fetch: ['--fetch', 'with --dry-run: ask the remote and the destinations'] },
  async run(invocation, [component], flags) {
    const input = { ...flags, component };
    if (flags.dryRun) {
      const { planPublish } = await load.publishPlan();
      const { plan, due } = await withWorkspace(invocation, networkOf(flags), (workspace) =>
        planPublish(workspace, input),
      );
      for (const warning of plan.warnings) invocation.reporter.warn(warning);
      if (flags.fetch) announceBuilds(invocation.env, due);
      return { document: plan, text: () => renderPublishPlan(plan, invocation.cwd) };
    }
    const { publish } = await load.publish();
    const report = await withWorkspace(invocation, 'online', (workspace) =>
      publish(workspace, input),
    );
    await announceReleases(invocation.env, report.status === 'published' ? [report] : []);
    return { document: report, text: () => renderPublished(report, invocation.cwd) };
  },
};
