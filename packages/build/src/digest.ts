import { createHash } from 'node:crypto';

/** A short name for a text, for folders and for keys of what was compiled. */
export function digestOf(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 16);
}
