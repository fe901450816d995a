import type { PlacedTag } from './baseline';
import type { Bump } from './change';
import type { Step } from './next-version';
import type { Reason } from './reason';
import type { Version } from './version';
import type { OffTrunk } from './version-off-trunk';

export interface PlanRequest {
  readonly orbRelease: string | null;
  readonly prerelease: string | null;
  readonly releaseAs: string | null;
  readonly force: boolean;
}

/** All that is known of one component. */
export interface ComponentFacts {
  readonly name: string;
  readonly manifestVersion: string | undefined;
  /** Under any name that it has had. */
  readonly tags: readonly PlacedTag[];
  /** Versions under `refs/orb-release/`, which stay used even if their tag was deleted. */
  readonly claimed: readonly Version[];
  /** The release that HEAD is compared with. By default, the newest that it contains. */
  readonly baseline?: PlacedTag | undefined;
  /** The same among stable releases, which differs only for a prerelease. */
  readonly stableBaseline?: PlacedTag | undefined;
  /** How its inputs differ from its baseline's. */
  readonly changes: readonly Reason[];
  /** What its commits ask for, under conventional versioning. */
  readonly step?: Step | undefined;
  readonly bump?: Bump | undefined;
  readonly stayBelowOne?: boolean | undefined;
  /** A stable release made from a later commit of a release branch than HEAD. */
  readonly supersededBy?: string | undefined;
  /** HEAD lacks this release, and is not what its branch holds now. */
  readonly behind?: { readonly branch: string; readonly tag: string } | undefined;
  readonly offTrunk?: OffTrunk | undefined;
}
