import * as v from 'valibot';
import { parseDocument } from './document';

export const RECORD_FILE = 'release.json';
export const SUMS_FILE = 'SHA256SUMS';
/** Its detached signature, by the format of the key. */
export const SIGNATURE_OF_SUMS = { ssh: 'SHA256SUMS.sig', openpgp: 'SHA256SUMS.asc' } as const;
export const SIGNATURE_FILES: readonly string[] = Object.values(SIGNATURE_OF_SUMS);

/** One path segment that is the same on every file system and in a `sha256sum` line. */
export function isSafeFileName(name: string): boolean {
  return /^[^/\\:\p{Cc}]{1,240}$/u.test(name) && name.trim() === name && !/^\.+$/.test(name);
}

export const commitSchema = v.pipe(v.string(), v.regex(/^[0-9a-f]{40}(?:[0-9a-f]{24})?$/));

export const fileRecordSchema = v.object({
  name: v.pipe(v.string(), v.check(isSafeFileName, 'must be a plain file name')),
  size: v.pipe(v.number(), v.safeInteger(), v.minValue(0)),
  sha256: v.pipe(v.string(), v.regex(/^[0-9a-f]{64}$/)),
});

const recordSchema = v.object({
  formatVersion: v.literal(1),
  component: v.string(),
  version: v.string(),
  tag: v.string(),
  commit: commitSchema,
  orbRelease: v.nullable(v.string()),
  previousTag: v.nullable(v.string()),
  files: v.array(fileRecordSchema),
});

export interface FileRecord {
  readonly name: string;
  readonly size: number;
  readonly sha256: string;
}
export type Checksum = Pick<FileRecord, 'name' | 'sha256'>;

/** `release.json`. It holds no time or host, so every machine writes the same bytes for it. */
export type ReleaseRecord = v.InferOutput<typeof recordSchema>;

export function parseReleaseRecord(bytes: Uint8Array, source: string): ReleaseRecord {
  const remedy = 'Run `orb-release verify` on its tag to see what else was changed.';
  const kind = { noun: 'release record', formatVersion: 1, schema: recordSchema, remedy };
  return parseDocument(kind, bytes, source);
}

/** The line that `sha256sum` prints. */
export function checksumLine(file: Checksum): string {
  return `${file.sha256}  ${file.name}\n`;
}

/** How two sets of files differ, a line each with both digests; empty if they are the same. */
export function checksumDifferences(
  expected: readonly Checksum[],
  actual: readonly Checksum[],
): string[] {
  const [wanted, found] = [expected, actual].map(
    (files) => new Map(files.map((file) => [file.name, file.sha256])),
  ) as [Map<string, string>, Map<string, string>];
  return [...new Set([...wanted.keys(), ...found.keys()])]
    .filter((name) => wanted.get(name) !== found.get(name))
    .map(
      (name) =>
        `${name}: expected ${wanted.get(name) ?? 'no such file'}, got ${found.get(name) ?? 'no such file'}`,
    );
}
