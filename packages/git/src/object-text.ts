import type { GitObject } from './object-reader';

/** A commit or a tag object. */
export interface ObjectText {
  /** The name that a tag object gives itself. */
  readonly tagName: string | undefined;
  readonly firstParent: string | undefined;
  /** When it was tagged or committed, in seconds since 1970. */
  readonly time: number;
  /** Without the signature. */
  readonly message: string;
  readonly signed: boolean;
}

const SIGNATURE = /^-----BEGIN (?:PGP SIGNATURE|SSH SIGNATURE|SIGNED MESSAGE)-----$/m;

/** Git stores any bytes. What is neither labelled nor UTF-8 is Latin-1, as git itself assumes. */
function decode(bytes: Buffer, encoding = 'utf-8'): string {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return bytes.toString('latin1');
  }
}

export function parseObjectText({ type, content }: Omit<GitObject, 'id'>): ObjectText {
  const gap = content.indexOf('\n\n');
  const headers = content.toString('utf8', 0, gap < 0 ? content.length : gap).split('\n');
  const header = (name: string): string | undefined =>
    headers.find((line) => line.startsWith(`${name} `))?.slice(name.length + 1);
  const text = gap < 0 ? '' : decode(content.subarray(gap + 2), header('encoding'));
  const signature = type === 'tag' ? text.search(SIGNATURE) : -1;
  const time = Number((header('tagger') ?? header('committer'))?.split(' ').at(-2));
  return {
    tagName: header('tag'),
    firstParent: header('parent'),
    time: Math.abs(time) < 8e12 ? time : 0,
    message: signature < 0 ? text : text.slice(0, signature),
    signed: signature >= 0,
  };
}
