/** Everything but planning is loaded when it is first used, so that a plan starts quickly. */
export const load = {
  affected: (): Promise<typeof import('./plan/affected')> => import('./plan/affected'),
  audit: (): Promise<typeof import('./inspect/audit')> => import('./inspect/audit'),
  build: (): Promise<typeof import('./build-files')> => import('./build-files'),
  changelog: (): Promise<typeof import('./consume/changelog')> => import('./consume/changelog'),
  crateGraph: (): Promise<typeof import('./crate-graph')> => import('./crate-graph'),
  describe: (): Promise<typeof import('./consume/describe')> => import('./consume/describe'),
  download: (): Promise<typeof import('./consume/download')> => import('./consume/download'),
  inputs: (): Promise<typeof import('./plan/inputs')> => import('./plan/inputs'),
  list: (): Promise<typeof import('./consume/list')> => import('./consume/list'),
  lock: (): Promise<typeof import('./consume/lock')> => import('./consume/lock'),
  protect: (): Promise<typeof import('./protect/protect')> => import('./protect/protect'),
  publish: (): Promise<typeof import('./publish')> => import('./publish'),
  publishPlan: (): Promise<typeof import('./plan/tag-to-publish')> =>
    import('./plan/tag-to-publish'),
  release: (): Promise<typeof import('./release')> => import('./release'),
  savedPlan: (): Promise<typeof import('./plan/saved-plan')> => import('./plan/saved-plan'),
  setUp: (): Promise<typeof import('./set-up')> => import('./set-up'),
  verify: (): Promise<typeof import('./inspect/verify')> => import('./inspect/verify'),
};
