import { ReleaseError, TAG_REFS, claimRef, didYouMean, requireTag } from '@orb/core';
import { type Clone, remoteOf } from '../workspace';
import { type TagRef, readObjectText, releaseTags } from './release-tags';
import { type Synced, syncTag } from './sync';

/**
 * A tag as the remote has it. The local one will not do: checkout actions turn the annotated tag
 * that triggered a run into a lightweight one.
 */
export async function findOfficialTag(
  clone: Clone,
  name: string,
): Promise<{ tag: TagRef; synced: Synced }> {
  const wanted = requireTag(name);
  const synced = await syncTag(clone, [TAG_REFS + wanted.name, claimRef(wanted)]);
  const ref = synced.official.get(TAG_REFS + wanted.name);
  if (ref) return { tag: { ...wanted, ...ref }, synced };
  const remote = remoteOf(clone);
  const absent = `There is no tag ${wanted.name}${remote ? ` on ${remote}` : ''}`;
  const claim = synced.official.get(claimRef(wanted));
  const claimed = claim && (await readObjectText(clone, claim.id)).tagName;
  if (claimed === wanted.name) {
    throw new ReleaseError(
      'unknown-tag',
      `${absent}: it was released, and has been deleted.`,
      '`orb-release audit` gives the command that restores it.',
    );
  }
  const others = releaseTags(synced.local).map((tag) => tag.name);
  throw new ReleaseError(
    'unknown-tag',
    `${absent}.`,
    others.includes(wanted.name)
      ? 'It exists in this clone only. Push it, or run `orb-release release` if --no-push made it.'
      : `${didYouMean(wanted.name, claimed ? [claimed] : others)}\`orb-release list\` shows the releases.`,
  );
}
