import * as v from 'valibot';
import { ReleaseError, messageOf } from './errors';
import { LIMITS } from './limits';

const UTF_8 = new TextDecoder();

/** Text as editors save it: UTF-8, or UTF-16 where a byte-order mark says so. */
export function decodeText(bytes: Uint8Array): string {
  const mark = ((bytes[0] ?? 0) << 8) | (bytes[1] ?? 0);
  if (mark !== 0xfffe && mark !== 0xfeff) return UTF_8.decode(bytes);
  return new TextDecoder(mark === 0xfffe ? 'utf-16le' : 'utf-16be').decode(bytes);
}

export interface DocumentKind<T> {
  /** What the user calls it, such as `saved plan`. */
  readonly noun: string;
  readonly formatVersion: number;
  readonly schema: v.GenericSchema<unknown, T>;
  readonly remedy: string;
}

export function tooLarge(what: string, limit: number): ReleaseError {
  return new ReleaseError(
    'too-large',
    `${what} is over the limit of ${limit / 1024 / 1024} MiB.`,
    'Check that this is the file you meant: real ones are far smaller.',
  );
}

/** Reads one of our stored JSON formats, refusing a format version that it does not know. */
export function parseDocument<T>(kind: DocumentKind<T>, bytes: Uint8Array, source: string): T {
  if (bytes.length > LIMITS.documentBytes) throw tooLarge(source, LIMITS.documentBytes);
  const invalid = (cause: string): ReleaseError =>
    new ReleaseError('invalid-document', `${source} is not a ${kind.noun}: ${cause}`, kind.remedy);
  let data: unknown;
  try {
    data = JSON.parse(decodeText(bytes));
  } catch (error) {
    throw invalid(messageOf(error));
  }
  const header = v.safeParse(v.object({ formatVersion: v.number() }), data);
  if (header.success && header.output.formatVersion !== kind.formatVersion) {
    throw new ReleaseError(
      'unknown-format',
      `${source} has format version ${header.output.formatVersion}; this nx-orb-release reads version ${kind.formatVersion}.`,
      'Upgrade nx-orb-release to the version that wrote it.',
    );
  }
  const result = v.safeParse(kind.schema, data, { abortEarly: true });
  if (result.success) return result.output;
  const [issue] = result.issues;
  throw invalid(`${v.getDotPath(issue) ?? 'top level'}: ${issue.message.slice(0, 200)}`);
}

export function formatDocument(document: unknown): string {
  return `${JSON.stringify(document, null, 2)}\n`;
}
