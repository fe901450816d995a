import { CommitParser } from 'conventional-commits-parser';
import type { Step } from './next-version';
import { oneLine } from './plain-text';

/** One commit, as far as notes and versions care. */
export interface Change {
  readonly commit: string;
  /** In lower case; null for a message that is not a conventional commit. */
  readonly type: string | null;
  readonly scope: string | null;
  readonly subject: string;
  readonly breaking: boolean;
  /** What a `BREAKING CHANGE:` footer says. */
  readonly breakingNote: string | null;
}

const parser = new CommitParser({
  headerPattern: /^([A-Za-z]+)(?:\(([^()]*)\))?(!)?: +(\S.*)$/,
  headerCorrespondence: ['type', 'scope', 'breaking', 'subject'],
});

export function parseChange(commit: string, message: string): Change {
  // Only the header goes to the parser, whose time grows faster than a message's length.
  const text = message.trimStart();
  const header = oneLine(text.slice(0, 2000).split(/[\r\n]/, 1)[0] ?? '');
  const parsed = header === '' ? undefined : parser.parse(header);
  const footer = /^BREAKING[ -]CHANGES?:(.{0,2000}(?:\r?\n.{1,2000}){0,10})/m.exec(text);
  return {
    commit,
    type: parsed?.type?.toLowerCase() ?? null,
    scope: parsed?.scope || null,
    subject: parsed?.subject ?? (header || '(no message)'),
    breaking: Boolean(parsed?.breaking) || footer !== null,
    breakingNote: oneLine(footer?.[1] ?? '') || null,
  };
}

export function stepOf(changes: readonly Change[]): Step {
  if (changes.some((change) => change.breaking)) return 'major';
  return changes.some((change) => change.type === 'feat') ? 'minor' : 'patch';
}
