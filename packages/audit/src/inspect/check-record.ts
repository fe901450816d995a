import {
  type Checksum,
  RECORD_FILE,
  type ReleaseRecord,
  checksumDifferences,
  formatVersion,
  hasCode,
  messageOf,
  oneLine,
} from '@orb/core';
import type { PublishedRelease } from '@orb/publish';
import type { TagRef } from '@orb/workspace';

/** A damaged record is something to report about one release, not a reason to stop looking. */
export async function readStoredRecord(
  release: PublishedRelease,
): Promise<{ record?: ReleaseRecord | undefined; damage?: string }> {
  try {
    return { record: await release.record() };
  } catch (error) {
    if (!hasCode(error, 'invalid-document', 'unknown-format', 'too-large')) throw error;
    return { damage: oneLine(messageOf(error), 1000) };
  }
}

/** Where a record contradicts its tag, or the files that it should list. */
export function recordProblems(
  tag: TagRef,
  record: ReleaseRecord,
  files: readonly Checksum[],
): string[] {
  const expected = [
    ['tag', tag.name],
    ['component', tag.component],
    ['version', formatVersion(tag.version)],
    ['orbRelease', tag.orbRelease],
    ['commit', tag.commit],
  ] as const;
  return [
    ...expected
      .filter(([key, value]) => record[key] !== value)
      .map(([key, value]) => `gives ${key} ${oneLine(String(record[key]))}, not ${value}`),
    ...checksumDifferences(record.files, files).map(
      (difference) => `does not match ${difference.slice(0, difference.lastIndexOf(': '))}`,
    ),
  ].map((problem) => `${RECORD_FILE} ${problem}`);
}
