import { COMMAND_FLAGS, type PlanReport } from '@orb/api';
import * as api from '@orb/api';
import type { Command, CommandRequest, Outcome } from '../command';
import { planMarkdown } from '../render/markdown';
import { renderPlan, renderPublishPlan } from '../render/plan';
import {
  renderBuilds,
  renderPlannedBuilds,
  renderPublished,
  renderReleases,
} from '../render/results';

function planOutcome({ reporter, cwd }: CommandRequest, plan: PlanReport): Outcome {
  for (const warning of plan.warnings) reporter.warn(warning);
  return { document: plan, text: () => renderPlan(plan, cwd), markdown: () => planMarkdown(plan) };
}

export const planCommand: Command = {
  name: 'plan',
  summary: 'show what would be released, and why',
  operands: '[components...]',
  flags: [...COMMAND_FLAGS.plan, 'format'],
  ownWords: {
    out: ['--out <file>', 'also save the plan, for `build --plan` and `release --plan`'],
  },
  run: async (request, components) =>
    planOutcome(request, await api.plan({ ...request, components })),
};

export const buildCommand: Command = {
  name: 'build',
  summary: 'build components as a release would, without releasing',
  operands: '[components...]',
  flags: COMMAND_FLAGS.build,
  ownWords: {
    out: ['--out <dir>', 'the folder for the artifacts (default: dist/components/<component>)'],
  },
  async run(request, components) {
    if (request.dryRun) {
      const plan = await api.build({ ...request, components, dryRun: true });
      return { document: plan, text: () => renderPlannedBuilds(plan.builds, request.cwd) };
    }
    const report = await api.build({ ...request, components, dryRun: false });
    return { document: report, text: () => renderBuilds(report, request.cwd) };
  },
};

export const releaseCommand: Command = {
  name: 'release',
  summary: 'build, tag and publish the components whose inputs changed',
  operands: '[components...]',
  flags: [...COMMAND_FLAGS.release, 'format'],
  async run(request, components) {
    if (request.dryRun)
      return planOutcome(request, await api.release({ ...request, components, dryRun: true }));
    const report = await api.release({ ...request, components, dryRun: false });
    return {
      document: report,
      text: () => renderReleases(report, request.cwd),
      failures: report.failed,
      failed: report.failed.length > 0,
    };
  },
};

export const publishCommand: Command = {
  name: 'publish',
  summary: 'publish the files of a tag that exists',
  operands: '[component]',
  flags: COMMAND_FLAGS.publish,
  ownWords: { fetch: ['--fetch', 'with --dry-run: ask the remote and the destinations'] },
  async run(request, components) {
    if (request.dryRun) {
      const plan = await api.publish({ ...request, components, dryRun: true });
      for (const warning of plan.warnings) request.reporter.warn(warning);
      return { document: plan, text: () => renderPublishPlan(plan, request.cwd) };
    }
    const report = await api.publish({ ...request, components, dryRun: false });
    return { document: report, text: () => renderPublished(report, request.cwd) };
  },
};
