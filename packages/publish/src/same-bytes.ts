import { type Checksum, ReleaseError, checksumDifferences, hasCode } from '@orb/core';
import type { PublishedRelease } from './destination';

/**
 * Fails with `bytes-differ` unless a published release holds exactly these artifacts. What counts
 * is the stored bytes, not what its record claims, so it also serves for another tool's release.
 */
export async function requireSameBytes(
  release: PublishedRelease,
  artifacts: readonly Checksum[],
): Promise<void> {
  const record = await release.record().catch((error: unknown) => {
    // Another tool's release may hold an unrelated file of that name.
    if (!hasCode(error, 'invalid-document')) throw error;
    return undefined;
  });
  const relevant = new Set([...artifacts, ...(record?.files ?? [])].map((file) => file.name));
  const stored: Checksum[] = [];
  for (const name of await release.names()) {
    if (relevant.has(name)) stored.push({ name, sha256: await release.sha256(name) });
  }
  const differences = checksumDifferences(stored, artifacts);
  if (differences.length === 0) return;
  throw new ReleaseError(
    'bytes-differ',
    [`${release.location} is already published with other bytes.`, ...differences].join('\n  '),
    'Published files are never replaced. Release the new bytes under a new version.',
  );
}
