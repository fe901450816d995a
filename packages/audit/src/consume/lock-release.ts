import { type Checksum, type FileRecord, ReleaseError, formatVersion } from '@orb/core';
import type { OpenDestination, PublishedRelease } from '@orb/publish';
import { type Synced, type TagRef, type Clone, readTagMessage } from '@orb/workspace';
import { type FileCheck, checkFiles } from '../inspect/check-files';
import { readStoredRecord, recordProblems } from '../inspect/check-record';
import { tamperingWith } from '../inspect/tampered-tags';
import type { LockedRelease } from './lock-file';

function tampered(tag: TagRef, problems: readonly string[]): ReleaseError {
  return new ReleaseError(
    'verify-failed',
    `${tag.name} is not as it was released:\n${problems.join('\n')}`,
    'Run `orb-release audit --deep`.',
  );
}

/** A tag pins names and checksums but no sizes. The record has those, which spares reading the files. */
async function filesOf(
  tag: TagRef,
  pinned: readonly Checksum[] | undefined,
  release: PublishedRelease,
): Promise<Pick<FileCheck, 'files' | 'problems'>> {
  const record = pinned && (await readStoredRecord(release)).record;
  if (!record) return checkFiles(tag, pinned, release);
  const recorded = new Map(record.files.map((file) => [file.name, file]));
  return {
    files: pinned.flatMap(({ name }): FileRecord | [] => recorded.get(name) ?? []),
    problems: recordProblems(tag, record, pinned),
  };
}

/** A release's files as its tag pins them; for a tag that pins nothing, as they are published now. */
export async function lockRelease(
  clone: Clone,
  destinations: readonly OpenDestination[],
  synced: Synced,
  tag: TagRef,
): Promise<LockedRelease> {
  const { reporter } = clone;
  const problems = (await tamperingWith(clone, synced, tag)).map(({ message }) => message);
  if (problems.length > 0) throw tampered(tag, problems);
  const pinned = (await readTagMessage(clone, tag))?.files;
  for (const { store } of destinations) {
    const release = await store.published(tag.name);
    if (!release) continue;
    const { files, problems: found } = await filesOf(tag, pinned, release);
    problems.push(...found.map((problem) => `${release.location}: ${problem}`));
    // Only a tag's checksums can say which of two destinations is right.
    if (found.length > 0 && !pinned) break;
    if (found.length > 0) continue;
    for (const problem of problems) reporter.warn(problem);
    if (!pinned)
      reporter.warn(
        `${tag.name} pins no checksums, so its files are taken as they are published now.`,
      );
    const { component, name, commit } = tag;
    return { component, version: formatVersion(tag.version), tag: name, commit, files: [...files] };
  }
  if (problems.length > 0) throw tampered(tag, problems);
  throw new ReleaseError(
    'unpublished',
    `No destination holds the files of ${tag.name}.`,
    `Run \`orb-release publish --tag=${tag.name}\`, or yank it.`,
  );
}
