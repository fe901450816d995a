import {
  type Checksum,
  ReleaseError,
  type ReleaseTag,
  type TagMessage,
  checksumDifferences,
} from '@orb/core';

/** Refuses files other than those that a tag pins. */
export function requirePinnedBytes(
  tag: ReleaseTag,
  message: TagMessage,
  files: readonly Checksum[],
): void {
  const differences = checksumDifferences(message.files, files);
  if (differences.length === 0) return;
  throw new ReleaseError(
    'bytes-differ',
    `These are not the files that ${tag.name} pins:\n${differences.join('\n')}`,
    'A release never changes. Publish its original files, or release a new version.',
  );
}
