import { table } from './render/style';

/** What became of a component, and the tag or the reason. */
export type SummaryRow = readonly [verdict: string, detail: string];

export function renderSummary(
  results: readonly { readonly component: string; readonly rows: readonly SummaryRow[] }[],
): string {
  const lines = results.flatMap(({ component, rows }) => rows.map((row) => [component, ...row]));
  return `${table(lines, '   ').join('\n')}\n`;
}
