import { text } from 'node:stream/consumers';
import {
  type Checksum,
  type FileRecord,
  LIMITS,
  RECORD_FILE,
  SUMS_FILE,
  type TagMessage,
  checksumDifferences,
  checksumFileName,
  checksumLine,
  hasCode,
  isSafeFileName,
  messageOf,
  oneLine,
} from '@orb/core';
import { hashStream } from '@orb/disk';
import type { PublishedRelease } from '@orb/publish';
import type { TagRef } from '@orb/workspace';
import { readStoredRecord, recordProblems } from './check-record';

export interface FileCheck {
  /** The artifacts as they are stored now. */
  readonly files: readonly FileRecord[];
  readonly problems: readonly string[];
  /** How many of the artifacts had a checksum to be held against. */
  readonly compared: number;
}

/** Reads a release's files, and keeps what is wrong with them. */
class Inspection {
  readonly problems: string[] = [];

  constructor(
    private readonly release: PublishedRelease,
    readonly names: ReadonlySet<string>,
  ) {}

  async hash(names: readonly string[]): Promise<FileRecord[]> {
    const files: FileRecord[] = [];
    for (const name of names) {
      const digest = await this.read(name, hashStream);
      if (digest) files.push({ name, ...digest });
    }
    return files;
  }

  text(name: string): Promise<string | undefined> {
    async function* bounded(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
      let size = 0;
      for await (const chunk of chunks) {
        yield chunk;
        if ((size += chunk.length) > LIMITS.documentBytes) return;
      }
    }
    return this.read(name, (chunks) => text(bounded(chunks)));
  }

  /** A name can be listed and yet be no file, as a dangling link is. */
  private async read<T>(
    name: string,
    consume: (chunks: AsyncIterable<Buffer>) => Promise<T>,
  ): Promise<T | undefined> {
    if (!this.names.has(name)) return undefined;
    // For a tag that pins nothing, the names come straight from the host.
    if (!isSafeFileName(name)) {
      this.problems.push(`${JSON.stringify(oneLine(name))} is not a plain file name`);
      return undefined;
    }
    try {
      return await consume(await this.release.open(name));
    } catch (error) {
      if (!hasCode(error, 'file-missing', 'unsafe-name')) throw error;
      this.problems.push(messageOf(error));
      return undefined;
    }
  }
}

/** The tag fixes which files there are, and every byte of the artifacts and the checksum files. */
async function checkPinned(
  stored: Inspection,
  pinned: readonly Checksum[],
  signature: TagMessage['signature'],
): Promise<FileRecord[]> {
  const { names, problems } = stored;
  const artifacts = pinned.map(({ name }) => name);
  const checksumFiles = new Map([
    ...pinned.map((file) => [checksumFileName(file.name), checksumLine(file)] as const),
    [SUMS_FILE, pinned.map(checksumLine).join('')],
    ...(signature ? [[signature.name, signature.text] as const] : []),
  ]);
  const expected = new Set([...artifacts, ...checksumFiles.keys(), RECORD_FILE]);
  for (const name of expected) if (!names.has(name)) problems.push(`${name} is missing`);
  for (const name of names) if (!expected.has(name)) problems.push(`${oneLine(name)} was added`);

  const files = await stored.hash(artifacts);
  const present = pinned.filter(({ name }) => files.some((file) => file.name === name));
  problems.push(...checksumDifferences(present, files));
  for (const [name, content] of checksumFiles) {
    if (((await stored.text(name)) ?? content) !== content)
      problems.push(`${name} does not match the tag`);
  }
  return files;
}

/** Other tools write a bare digest, capitals, a `*` for binary mode, or a path before the name. */
function parseChecksums(content: string | undefined): Checksum[] {
  const lines = content?.matchAll(/^([0-9a-f]{64})(?:[ \t]+\*?(?:.*\/)?(.*))?$/gim) ?? [];
  return [...lines].map(([, sha256 = '', name = '']) => ({ name, sha256: sha256.toLowerCase() }));
}

/** With no checksums in the tag, the files can only be held against those stored beside them. */
async function checkUnpinned(
  stored: Inspection,
  recorded: readonly Checksum[],
): Promise<{ files: FileRecord[]; compared: number }> {
  const { names, problems } = stored;
  const stated = parseChecksums(await stored.text(SUMS_FILE)).map((line) => ({
    ...line,
    source: SUMS_FILE,
  }));
  const artifacts: string[] = [];
  for (const source of [...names].sort()) {
    if (source === RECORD_FILE || source === SUMS_FILE) continue;
    if (!source.endsWith('.sha256') || recorded.some(({ name }) => name === source)) {
      artifacts.push(source);
      continue;
    }
    const own = source.slice(0, -'.sha256'.length);
    const lines = parseChecksums(await stored.text(source));
    if (lines.length === 0) problems.push(`${oneLine(source)} holds no checksum`);
    for (const { name, sha256 } of lines) {
      const isOwn = name === '' || (lines.length === 1 && names.has(own));
      stated.push({ name: isOwn ? own : name, sha256, source });
    }
  }

  const files = await stored.hash(artifacts);
  for (const { name, sha256, source } of stated) {
    const file = files.find((candidate) => candidate.name === name);
    if (!names.has(name)) problems.push(oneLine(`${name} is missing, though ${source} names it`));
    else if (file && file.sha256 !== sha256)
      problems.push(oneLine(`${source} does not match ${name}`));
  }
  const covered = new Set([...stated, ...recorded].map(({ name }) => name));
  return { files, compared: files.filter(({ name }) => covered.has(name)).length };
}

/**
 * Streams every artifact of a release and holds it against `pinned`, the checksums in its tag, and
 * against the checksum files and record beside it. The host's own digests are not trusted.
 */
export async function checkFiles(
  tag: TagRef,
  pinned: readonly Checksum[] | undefined,
  release: PublishedRelease,
  signature?: TagMessage['signature'],
): Promise<FileCheck> {
  const stored = new Inspection(release, new Set(await release.names()));
  const { problems } = stored;
  const { record, damage } = await readStoredRecord(release);
  const { files, compared } = pinned
    ? { files: await checkPinned(stored, pinned, signature), compared: pinned.length }
    : await checkUnpinned(stored, record?.files ?? []);
  if (damage !== undefined) problems.push(damage);
  else if (record) problems.push(...recordProblems(tag, record, pinned ?? files));
  else if (stored.names.has(RECORD_FILE)) problems.push(`${RECORD_FILE} is not a file`);
  for (const { name, size, sha256 } of record?.files ?? []) {
    if (files.some((file) => file.sha256 === sha256 && file.size !== size))
      problems.push(`${RECORD_FILE} gives another size for ${name}`);
  }
  if (!pinned && files.length === 0) problems.push('it holds no artifact');
  return { files, problems, compared };
}
