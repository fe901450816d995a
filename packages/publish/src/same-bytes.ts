import {
  type Checksum,
  ReleaseError,
  type ReleaseRecord,
  checksumDifferences,
  hasCode,
} from '@orb/core';
import type { PreparedRelease, PublishedRelease } from './destination';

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

/** Settles an attempt whose tag turned out to be published: it is withdrawn, same bytes or not. */
export async function yieldTo(
  release: PublishedRelease,
  attempt: PreparedRelease,
  record: ReleaseRecord,
): Promise<PublishedRelease> {
  try {
    await requireSameBytes(release, record.files);
  } catch (error) {
    if (hasCode(error, 'bytes-differ')) await attempt.discard();
    throw error;
  }
  await attempt.discard();
  return release;
}

/**
 * Holds another job's attempt against its own record, since it may have lain open to changes for
 * days. False if its files went away meanwhile.
 */
export async function checkIntact(
  files: Pick<PublishedRelease, 'sha256'>,
  record: ReleaseRecord,
): Promise<boolean> {
  const stored: Checksum[] = [];
  try {
    for (const { name } of record.files) stored.push({ name, sha256: await files.sha256(name) });
  } catch (error) {
    if (hasCode(error, 'file-missing')) return false;
    throw error;
  }
  const differences = checksumDifferences(record.files, stored);
  if (differences.length === 0) return true;
  throw new ReleaseError(
    'attempt-damaged',
    [`The files prepared for ${record.tag} were changed afterwards.`, ...differences].join('\n  '),
    'Publish the original files with `orb-release publish`, or release a new version with --force.',
  );
}
