import { CommitParser } from 'conventional-commits-parser';

/** The first line of a commit message. */
export interface Header {
  /** In lower case; null for a message that is not a conventional commit. */
  readonly type: string | null;
  readonly scope: string | null;
  readonly subject: string;
  readonly breaking: boolean;
}

const USUAL_TYPE = /^(feat|fix|perf|revert|refactor|build|docs|test|ci|style|chore)$/;

/** What hosts and people put before the type. */
const PREFIXES = [
  /^\[[^\]]*\]:? */,
  /^\([^)]*\):? */,
  /^:[\w+-]+: */,
  /^(?:\p{Extended_Pictographic}|\p{Emoji_Modifier}|\u200d|\ufe0f)+ */u,
  /^(?:[A-Za-z]\w*-|\w*#)\d+[:,]? *(?:[-|] +)?/,
  // `Merged PR 41: `, `Pull request #7: `, `orb-ui: `.
  /^[\w#!/ .-]{1,60}: +/,
];

const parser = new CommitParser({
  headerPattern: /^([A-Za-z]+)(?:\(([^()]*)\))?(!)?: +(\S.*)$/,
  headerCorrespondence: ['type', 'scope', 'breaking', 'subject'],
});

function asWritten(line: string): Header {
  const parsed = line.includes(': ') ? parser.parse(line) : undefined;
  return {
    type: parsed?.type?.toLowerCase() ?? null,
    scope: parsed?.scope || null,
    subject: parsed?.subject ?? line,
    breaking: Boolean(parsed?.breaking),
  };
}

/** Any word before a colon reads as a type, so only these are trusted away from a message's start. */
export function isPlainlyConventional({ type, breaking }: Header): boolean {
  return breaking || USUAL_TYPE.test(type ?? '');
}

/** A line, and what is left of it after each of its prefixes. */
export function withoutPrefixes(line: string): string[] {
  const rests = [line];
  for (const rest of rests) {
    const prefix = PREFIXES.find((pattern) => pattern.test(rest));
    if (prefix && rests.length < 6) rests.push(rest.replace(prefix, ''));
  }
  return rests;
}

/** A prefix with a number in it names a ticket or a pull request, and moves to the subject's end. */
export function parseHeader(line: string): Header {
  for (const rest of withoutPrefixes(line)) {
    const header = asWritten(rest);
    if (!isPlainlyConventional(header)) continue;
    const prefix = line.slice(0, -rest.length).replace(/^[[(]|[\]):| -]+$/g, '');
    return /\d/.test(prefix) ? { ...header, subject: `${header.subject} (${prefix})` } : header;
  }
  return asWritten(line);
}
