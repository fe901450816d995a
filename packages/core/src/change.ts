import { type Header, isPlainlyConventional, parseHeader, withoutPrefixes } from './change-header';
import { ownLines } from './change-quotes';
import type { Step } from './next-version';
import { oneLine } from './plain-text';

/** One commit, or one message of those that a squash lists, as far as notes and versions care. */
export interface Change extends Header {
  readonly commit: string;
  /** Its first line, as written. */
  readonly title: string;
  /** What a `BREAKING CHANGE:` footer says. */
  readonly breakingNote: string | null;
  /** What it undoes: commits by their ids, whole or short, or else a change by its title. */
  readonly reverts: { readonly commits: readonly string[]; readonly title: string } | null;
}

const BULLET = /^ {0,3}[*+•-] +/;
const FOOTER = /^ {0,3}(?:[*-] )?BREAKING[ -]CHANGES?:(.{0,2000}(?:\n.{1,2000}){0,10})/m;
const QUOTED_REVERT = /^(revert|reapply):? "(.*)"/i;

function revertOf(title: string, { type, subject }: Header, body: string): Change['reverts'] {
  const [, verb, quoted] =
    withoutPrefixes(title)
      .map((rest) => QUOTED_REVERT.exec(rest))
      .find(Boolean) ?? [];
  const named = [...body.matchAll(/^ *(?:This reverts|Reverted) commit\s`?([0-9a-f]{7,64})\b/gm)];
  const refs = type === 'revert' ? /^Refs:(.*)/m.exec(body)?.[1] : undefined;
  const commits = [
    ...named.map(([, id = '']) => id),
    ...(refs?.match(/\b[0-9a-f]{7,64}\b/g) ?? []),
  ];
  if (quoted === undefined && type !== 'revert' && commits.length === 0) return null;
  // Since 2.43, git titles the revert of a revert `Reapply "…"`.
  const undone = verb?.toLowerCase() === 'reapply' ? `Revert "${quoted}"` : quoted;
  return { commits, title: undone ?? (type === 'revert' ? subject : '') };
}

function changeOf(commit: string, title: string, lines: readonly string[]): Change {
  const header = parseHeader(title);
  const body = lines.join('\n');
  const footer = FOOTER.exec(body) ?? FOOTER.exec(title);
  return {
    ...header,
    commit,
    title,
    subject: header.subject || '(no message)',
    breaking: header.breaking || footer !== null,
    breakingNote: oneLine(footer?.[1] ?? '') || null,
    reverts: revertOf(title, header, body),
  };
}

/** The title of a listed message, if this line of a body starts one. */
function listedTitle(line: string, before: string | undefined): string | undefined {
  const follows = before !== undefined && before.trim() !== '';
  // The rest of a wrapped sentence can look like anything.
  if (follows && !BULLET.test(line) && !/^[a-z]+(\(.*\))?!?: /.test(before.slice(0, 200)))
    return undefined;
  if (/^\s/.test(line.replace(BULLET, ''))) return undefined;
  const title = oneLine(line.replace(BULLET, ''));
  // `Test: …` and `Build: …` are trailers in many projects.
  if (/^(Test|Build|Docs|CI):/.test(title)) return undefined;
  return QUOTED_REVERT.test(title) || isPlainlyConventional(parseHeader(title)) ? title : undefined;
}

/**
 * What a commit says that it changes: its own title first, then each message that its body lists,
 * as a squash or a host's merge commit does.
 */
export function parseChanges(commit: string, message: string): [Change, ...Change[]] {
  const [first = '', ...rest] = message.trimStart().split(/\r\n?|\n/);
  // `git merge --squash` indents each message under the commit's author and date.
  const indented = rest.some((line) => /^commit [0-9a-f]{40,64}$/.test(line));
  const lines = ownLines(indented ? rest.map((line) => line.replace(/^ {4}/, '')) : rest);
  const starts = lines.flatMap((line, at) => {
    const title = listedTitle(line, lines[at - 1]);
    return title === undefined ? [] : { title, at };
  });
  return [
    changeOf(commit, oneLine(first), lines.slice(0, starts[0]?.at)),
    ...starts.map(({ title, at }, index) =>
      changeOf(commit, title, lines.slice(at + 1, starts[index + 1]?.at)),
    ),
  ];
}

export function stepOf(changes: readonly Change[]): Step {
  if (changes.some((change) => change.breaking)) return 'major';
  return changes.some((change) => change.type === 'feat') ? 'minor' : 'patch';
}

/** What the commits since the last stable release ask for, and the first of them to ask for it. */
export interface Bump {
  readonly step: Step;
  readonly commit: string;
  readonly title: string;
}

/** `changes` are newest first. */
export function bumpOf(changes: readonly Change[]): Bump | undefined {
  const step = stepOf(changes);
  const asking = changes.filter((change) => stepOf([change]) === step);
  const decisive =
    asking.findLast(({ type }) => type === 'fix' || step !== 'patch') ?? asking.at(-1);
  return decisive && { step, commit: decisive.commit, title: decisive.title };
}
