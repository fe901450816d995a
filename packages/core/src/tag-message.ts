import * as v from 'valibot';
import { type BuildFacts, buildFactsSchema } from './build-facts';
import { ReleaseError } from './errors';
import { type Checksum, SIGNATURE_FILES, checksumLine, isSafeFileName } from './release-record';

const signatureSchema = v.optional(
  v.object({ name: v.picklist(SIGNATURE_FILES), text: v.string() }),
);

/** What one of our tags says. */
export interface TagMessage {
  readonly notes: string;
  readonly previousTag: string | null;
  /** The types of the destinations that it was prepared at. */
  readonly destinations: readonly string[];
  readonly build: BuildFacts;
  readonly files: readonly Checksum[];
  /** The signature of SHA256SUMS. With it here, a machine without the key can finish the release. */
  readonly signature?: v.InferOutput<typeof signatureSchema>;
}

const FORMAT = 'orb-release-format: ';
const PREVIOUS = 'previous-tag: ';
const DESTINATIONS = 'destinations: ';
const READ = 'read: ';
const LISTED = 'listed: ';
const BUILT_WITH = 'built-with: ';
const SIGNATURE = 'sums-signature: ';
/** A reader passes over the lines that it does not know, so adding one needs no new version. */
const FORMAT_VERSION = '1';

/** These values are JSON, so that none can start a line of its own. */
function formatJsonLines({ build: { read, listed, builtWith }, signature }: TagMessage): string[] {
  const line = (name: string, value: unknown): string => `${name}${JSON.stringify(value)}\n`;
  return [
    ...(Object.keys(builtWith).length > 0 ? [line(BUILT_WITH, builtWith)] : []),
    ...read.map((path) => line(READ, path)),
    ...listed.map((path) => line(LISTED, path)),
    ...(signature ? [line(SIGNATURE, signature)] : []),
  ];
}

function parseJsonLines(
  lines: readonly string[],
): Pick<TagMessage, 'build' | 'signature'> | undefined {
  const values = (name: string): unknown[] =>
    lines
      .filter((line) => line.startsWith(name))
      .map((line): unknown => JSON.parse(line.slice(name.length)));
  try {
    const [builtWith = {}] = values(BUILT_WITH);
    return {
      build: v.parse(buildFactsSchema, { read: values(READ), listed: values(LISTED), builtWith }),
      signature: v.parse(signatureSchema, values(SIGNATURE)[0]),
    };
  } catch {
    return undefined;
  }
}

/** The subject, the notes, and a last paragraph for machines. */
export function formatTagMessage(tag: string, message: TagMessage): string {
  return [
    `${tag}\n\n${message.notes}\n\n`,
    `${FORMAT}${FORMAT_VERSION}\n`,
    message.previousTag ? `${PREVIOUS}${message.previousTag}\n` : '',
    `${DESTINATIONS}${[...new Set(message.destinations)].join(' ')}\n`,
    ...formatJsonLines(message),
    ...message.files.map(checksumLine),
  ].join('');
}

/**
 * `undefined` for a tag that is not ours. Only the last paragraph is trusted, so nothing in the
 * notes can pose as a checksum. `text` excludes the signature.
 */
export function parseTagMessage(tag: string, text: string): TagMessage | undefined {
  const body = text.trimEnd();
  const start = body.lastIndexOf('\n\n');
  const [format = '', ...lines] = body.slice(start + 2).split('\n');
  if (start < 0 || !format.startsWith(FORMAT)) return undefined;
  if (format !== FORMAT + FORMAT_VERSION) {
    throw new ReleaseError(
      'unknown-format',
      `The message of ${tag} has a format that this nx-orb-release does not read.`,
      'Upgrade nx-orb-release to the version that wrote it.',
    );
  }
  const field = (name: string): string | undefined =>
    lines.find((line) => line.startsWith(name))?.slice(name.length);
  const files = lines
    .filter((line) => /^[0-9a-f]{64} {2}/.test(line))
    .map((line) => ({ name: line.slice(66), sha256: line.slice(0, 64) }));
  const more = parseJsonLines(lines);
  if (!more || files.length === 0 || !files.every((file) => isSafeFileName(file.name))) {
    throw new ReleaseError(
      'invalid-tag-message',
      `The message of ${tag} is damaged, or its checksums are missing or name something that is not a plain file.`,
      'This tool did not write that tag as it stands. Run `orb-release audit`, and yank it.',
    );
  }
  return {
    notes: body.slice(body.indexOf('\n\n') + 2, start),
    previousTag: field(PREVIOUS) ?? null,
    destinations: field(DESTINATIONS)?.split(' ') ?? [],
    files,
    ...more,
  };
}
