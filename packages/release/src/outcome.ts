import {
  type ExplainedReason,
  type Failure,
  type FileRecord,
  type ReleaseRecord,
  type SkippedComponent,
  toFailure,
} from '@orb/core';

export interface MadeRelease {
  readonly component: string;
  readonly version: string;
  readonly tag: string;
  readonly previousTag: string | null;
  readonly reasons: readonly ExplainedReason[];
  /** `finished` was begun by an earlier run; `held` waits in this clone after --no-push. */
  readonly status: 'released' | 'finished' | 'held';
  readonly files: readonly FileRecord[];
  readonly locations: readonly string[];
}

export interface FailedComponent extends Failure {
  readonly component: string;
}

export interface ReleaseReport {
  readonly formatVersion: 1;
  readonly commit: string;
  /** Null where tags stay in this repository. */
  readonly remote: string | null;
  readonly releases: MadeRelease[];
  readonly skipped: SkippedComponent[];
  readonly failed: FailedComponent[];
}

export function madeRelease(
  { component, version, tag, previousTag, files }: ReleaseRecord,
  status: MadeRelease['status'],
  locations: readonly string[],
  reasons: readonly ExplainedReason[] = [],
): MadeRelease {
  return { component, version, tag, previousTag, reasons, status, files, locations };
}

/** What was thrown stays at hand as `cause`, for its stack, and out of the JSON. */
export function failedComponent(component: string, cause: unknown): FailedComponent {
  return Object.defineProperty({ component, ...toFailure(cause) }, 'cause', { value: cause });
}
