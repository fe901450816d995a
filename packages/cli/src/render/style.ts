import { sep } from 'node:path';
import { type Failure, oneLine } from '@orb/core';
import picocolors from 'picocolors';

/** Output that is piped stays plain, in CI too, unless FORCE_COLOR asks. */
export const colour = picocolors.createColors(
  !process.env.NO_COLOR &&
    (process.stdout.isTTY || /^(true|[1-3])$/.test(process.env.FORCE_COLOR ?? '')),
);

/** Text that may hold other people's words: lines are kept, terminal controls are not. */
export function safeLines(text: string): string {
  return text
    .split('\n')
    .map((line) => oneLine(line, 2000))
    .join('\n  ');
}

export function renderFailure({ code, message, remedy }: Failure, component?: string): string {
  const subject = component === undefined || message.startsWith(component) ? '' : `${component}: `;
  return `${colour.red(`error[${code}]:`)} ${subject}${safeLines(message)}\n  ${safeLines(remedy)}`;
}

export function formatSize(bytes: number): string {
  const power = Math.min(3, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return power === 0 ? `${bytes} B` : `${(bytes / 1024 ** power).toFixed(1)} ${'KMG'[power - 1]}iB`;
}

/** A path under the current folder is shown relative to it. */
export function shortPath(location: string, cwd: string): string {
  return oneLine(location.replace(cwd + sep, ''), 2000);
}

/** Aligned columns. Colour only a row's last cell, or the same in every row. */
export function table(rows: readonly (readonly string[])[], indent = ''): string[] {
  const widths: number[] = [];
  for (const row of rows)
    row.forEach((cell, column) => (widths[column] = Math.max(widths[column] ?? 0, cell.length)));
  return rows.map((row) =>
    (indent + row.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join('  ')).trimEnd(),
  );
}

/** Paragraphs of lines; empty ones are left out. */
export function paragraphs(...blocks: readonly (readonly string[])[]): string {
  return blocks
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.join('\n'))
    .join('\n\n');
}
