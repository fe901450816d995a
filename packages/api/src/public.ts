// `nx-orb-release/api`. All that is exported here is promised to keep working.
export type {
  AuditReport,
  Changelog,
  Description,
  DownloadReport,
  ListReport,
  LockFile,
  ProtectReport,
  VerifyReport,
} from '@orb/audit';
export { ReleaseError, type Reporter } from '@orb/core';
export type { AffectedReport, InputsReport, PathReport, PlanReport } from '@orb/planning';
export type { BuildReport, PublishPlan, PublishReport, ReleaseReport } from '@orb/release';
export * from './commands/consuming';
export * from './commands/explaining';
export * from './commands/proving';
export * from './commands/releasing';
export type { Context } from './request';
