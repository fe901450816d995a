/** What marks a draft as ours. GitHub's `created_at` is a commit's date, so the time is here too. */
export interface AttemptMark {
  readonly id: string;
  readonly tag: string;
  readonly createdAt: Date;
}

const BODY_CHARACTERS = 125_000;
const SHORTENED = '\n\n_These notes were shortened. The tag holds all of them._\n';
/** Anchored at the start, where no text from a commit can stand. */
const MARK = /^<!-- orb-release attempt=([0-9a-f]+) time=(\d{1,15}) tag=(\S+) -->\s*/;

function shorten(notes: string, limit: number): string {
  if (notes.length <= limit) return notes;
  const head = notes.slice(0, limit - SHORTENED.length);
  // A cut within a line could open up its escaping, so the whole line goes.
  return head.slice(0, Math.max(0, head.lastIndexOf('\n'))) + SHORTENED;
}

export function draftBody({ id, tag, createdAt }: AttemptMark, notes: string): string {
  const mark = `<!-- orb-release attempt=${id} time=${createdAt.getTime()} tag=${encodeURIComponent(tag)} -->\n\n`;
  return mark + shorten(notes, BODY_CHARACTERS - mark.length);
}

export function readMark(body: string | null | undefined): AttemptMark | undefined {
  const [, id, time, tag] = MARK.exec(body ?? '') ?? [];
  if (id === undefined || tag === undefined) return undefined;
  try {
    return { id, tag: decodeURIComponent(tag), createdAt: new Date(Number(time)) };
  } catch {
    return undefined;
  }
}

/** A published release drops the mark, so that it is never cleaned up if it is made a draft again. */
export function publishedBody(body: string | null | undefined): string {
  return (body ?? '').replace(MARK, '');
}
