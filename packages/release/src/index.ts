export { announceBuilds, announceReleases } from './ci/step-outputs';
export type { BuildReport, PlannedBuild } from './build-files';
export type { Changelog } from './consume/changelog';
export type { DownloadReport } from './consume/download';
export type { ListReport } from './consume/list';
export type { CrateNode } from './crate-graph';
export { fingerprint } from './disk-tree';
export { writeDocument } from './documents';
export type { AuditReport } from './inspect/audit';
export type { VerifyReport } from './inspect/verify';
export { componentOptions } from './options/component-options';
export { PLUGIN_NAME } from './options/nx-json';
export { parseOrbRelease } from './options/plan-request';
export { type Options, optionKeys, optionsSchema } from './options/schema';
export { validateOptions } from './options/validate';
export type { AffectedReport } from './plan/affected';
export type { InputsReport, PathReport } from './plan/inputs';
export { type PlanReport, makePlan } from './plan/plan';
export type { PublishPlan } from './plan/tag-to-publish';
export type { ProtectReport } from './protect/protect';
export type { PublishReport } from './publish';
export type { ReleaseReport } from './steps/outcome';
export { type Invocation, type Workspace, withWorkspace } from './workspace';

/** Everything but planning is loaded when it is first used, so that a plan starts quickly. */
export const load = {
  affected: () => import('./plan/affected'),
  audit: () => import('./inspect/audit'),
  build: () => import('./build-files'),
  changelog: () => import('./consume/changelog'),
  crateGraph: () => import('./crate-graph'),
  describe: () => import('./consume/describe'),
  download: () => import('./consume/download'),
  inputs: () => import('./plan/inputs'),
  list: () => import('./consume/list'),
  lock: () => import('./consume/lock'),
  protect: () => import('./protect/protect'),
  publish: () => import('./publish'),
  publishPlan: () => import('./plan/tag-to-publish'),
  release: () => import('./release'),
  savedPlan: () => import('./plan/saved-plan'),
  setUp: () => import('./set-up'),
  verify: () => import('./inspect/verify'),
};
