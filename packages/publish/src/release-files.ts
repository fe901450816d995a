import {
  type FileRecord,
  LIMITS,
  RECORD_FILE,
  ReleaseError,
  type ReleaseRecord,
  SUMS_FILE,
  checksumFileName,
  checksumLine,
  formatDocument,
  isSafeFileName,
  parseReleaseRecord,
  tooLarge,
} from '@orb/core';
import { type Artifact, type Digest, Meter } from '@orb/disk';
import type { ReleaseContent } from './destination';

export interface GeneratedFile extends FileRecord {
  readonly bytes: Buffer;
}

export type ReleaseFile = Artifact | GeneratedFile;

function generated(name: string, text: string): GeneratedFile {
  const bytes = Buffer.from(text);
  return { name, bytes, ...new Meter().add(bytes).digest() };
}

export function checksumFiles(artifacts: readonly FileRecord[]): GeneratedFile[] {
  return [
    ...artifacts.map((file) => generated(checksumFileName(file.name), checksumLine(file))),
    generated(SUMS_FILE, artifacts.map(checksumLine).join('')),
  ];
}

/** Every file of a release, in the order to store them: the record last, as proof of the rest. */
export function releaseFiles({ artifacts, signature, record }: ReleaseContent): ReleaseFile[] {
  return [
    ...artifacts,
    ...checksumFiles(artifacts),
    ...(signature ? [generated(signature.name, signature.text)] : []),
    generated(RECORD_FILE, formatDocument(record)),
  ];
}

/** The files without which a release is not whole. */
export function releaseFileNames(artifacts: readonly FileRecord[]): string[] {
  const names = artifacts.map((file) => file.name);
  return [...names, ...names.map(checksumFileName), SUMS_FILE, RECORD_FILE];
}

export function checkFolderName(tag: string): void {
  if (tag.split('/').every((part) => isSafeFileName(part) && !part.startsWith('.'))) return;
  throw new ReleaseError(
    'unsafe-name',
    `${JSON.stringify(tag.slice(0, 300))} cannot be the name of a release's folder.`,
    'Give a release tag, such as orb-ui/v0.0.4+KK.',
  );
}

export function totalSize(files: readonly FileRecord[]): number {
  return files.reduce((sum, file) => sum + file.size, 0);
}

export function artifactChanged(file: FileRecord, detail: string): ReleaseError {
  return new ReleaseError(
    'artifact-changed',
    `${file.name} changed after it was hashed: ${detail}.`,
    'Make sure that nothing writes to the file once the build has ended, then run the command again.',
  );
}

export function requireUnchanged(file: FileRecord, now: Digest): void {
  if (now.sha256 !== file.sha256) {
    throw artifactChanged(file, `expected ${file.sha256}, got ${now.sha256}`);
  }
}

/** All of a stream that should be small. */
export async function readSmall(stream: AsyncIterable<Buffer>, source: string): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of stream) {
    size += chunk.length;
    if (size > LIMITS.documentBytes) throw tooLarge(source, LIMITS.documentBytes);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

export async function readRecord(
  stream: AsyncIterable<Buffer>,
  source: string,
): Promise<ReleaseRecord> {
  return parseReleaseRecord(await readSmall(stream, source), source);
}
