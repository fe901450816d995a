import { text } from 'node:stream/consumers';
import {
  type Checksum,
  type FileRecord,
  LIMITS,
  RECORD_FILE,
  ReleaseError,
  type ReleaseRecord,
  SUMS_FILE,
  checksumDifferences,
  checksumLine,
  hasCode,
  oneLine,
} from '@orb/core';
import { type PublishedRelease, checksumFileName, hashStream } from '@orb/publish';
import type { TagRef } from '../records/release-tags';

export interface FileCheck {
  /** The artifacts as they are stored now. */
  readonly files: readonly FileRecord[];
  readonly problems: readonly string[];
  /** How many of the artifacts had a checksum to be held against. */
  readonly compared: number;
}

async function readSmallText(release: PublishedRelease, name: string): Promise<string> {
  async function* bounded(): AsyncGenerator<Buffer> {
    let size = 0;
    for await (const chunk of (await release.open(name)) as AsyncIterable<Buffer>) {
      if ((size += chunk.length) > LIMITS.documentBytes) return;
      yield chunk;
    }
  }
  return text(bounded());
}

function recordProblems(
  tag: TagRef,
  record: ReleaseRecord,
  files: readonly FileRecord[],
): string[] {
  const resized = files.filter(({ name, size }) =>
    record.files.some((file) => file.name === name && file.size !== size),
  );
  return [
    ...(record.tag === tag.name && record.component === tag.component
      ? []
      : [`is that of ${oneLine(record.tag)}`]),
    ...(record.commit === tag.commit
      ? []
      : [`names commit ${record.commit}, but the tag is on ${tag.commit}`]),
    ...checksumDifferences(record.files, files),
    ...resized.map(({ name }) => `gives another size for ${name}`),
  ].map((problem) => `${RECORD_FILE} ${problem}`);
}

/**
 * Streams every artifact of a release and holds it against `pinned`, the checksums in its tag, and
 * against the checksum files and record beside it. The host's own digests are not trusted.
 */
export async function checkFiles(
  tag: TagRef,
  pinned: readonly Checksum[] | undefined,
  release: PublishedRelease,
): Promise<FileCheck> {
  const names = new Set(await release.names());
  const isCompanion = (name: string): boolean =>
    name === RECORD_FILE ||
    name === SUMS_FILE ||
    (name.endsWith('.sha256') && names.has(name.slice(0, -'.sha256'.length)));
  const files: FileRecord[] = [];
  for (const name of [...names].sort()) {
    if (!isCompanion(name)) files.push({ name, ...(await hashStream(await release.open(name))) });
  }

  const problems = pinned ? checksumDifferences(pinned, files) : [];
  const record = await release.record().catch((error: unknown) => {
    if (!(error instanceof ReleaseError) || !hasCode(error, 'invalid-document', 'too-large'))
      throw error;
    problems.push(error.message);
    return undefined;
  });
  if (record) problems.push(...recordProblems(tag, record, files));

  const sums = names.has(SUMS_FILE) ? await readSmallText(release, SUMS_FILE) : undefined;
  let compared = 0;
  for (const file of files) {
    const own = checksumFileName(file.name);
    if (pinned || record || sums !== undefined || names.has(own)) compared++;
    if (names.has(own) && !(await readSmallText(release, own)).startsWith(file.sha256))
      problems.push(`${own} does not match ${file.name}`);
    if (sums !== undefined && !sums.includes(pinned ? checksumLine(file) : file.sha256))
      problems.push(`${SUMS_FILE} does not match ${file.name}`);
  }
  const companions = pinned
    ? [RECORD_FILE, SUMS_FILE, ...pinned.map(({ name }) => checksumFileName(name))]
    : [];
  problems.push(
    ...companions.filter((name) => !names.has(name)).map((name) => `${name} is missing`),
  );
  if (pinned && sums !== undefined && sums.split('\n').length > files.length + 1)
    problems.push(`${SUMS_FILE} lists other files too`);
  return { files, problems, compared };
}
