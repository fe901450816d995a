import type { ReleaseTag } from './tag';
import { channelOf, compareVersions, highest, isStable } from './version';

/** A release tag as seen from HEAD. */
export interface PlacedTag extends ReleaseTag {
  readonly commit: string;
  /** Its commit's place in HEAD's history, newest first from 0; `undefined` if it is not in it. */
  readonly position: number | undefined;
}

/** SemVer order; of one version under two suffixes, the one nearer to HEAD is the newer. */
export function comparePlaced(a: PlacedTag, b: PlacedTag): number {
  return compareVersions(a.version, b.version) || (b.position ?? 0) - (a.position ?? 0);
}

export function isStableOrOn(channel: string | null, tag: ReleaseTag): boolean {
  return isStable(tag.version) || channelOf(tag.version) === channel;
}

/** The newest release reachable from HEAD that is stable, or on the channel if there is one. */
export function findBaseline<T extends PlacedTag>(
  tags: readonly T[],
  channel: string | null,
): T | undefined {
  const candidates = tags.filter((tag) => tag.position !== undefined && isStableOrOn(channel, tag));
  return highest(candidates, comparePlaced);
}
