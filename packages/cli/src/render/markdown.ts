import { type ExplainedReason, escapeMarkdown, oneLine, plural } from '@orb/core';
import type { AffectedReport, PlanReport } from '@orb/api';
import { describeBump, leftOut, plannedFiles } from './plan';
import { paragraphs } from './style';

interface Explained {
  readonly component: string;
  readonly reasons: readonly ExplainedReason[];
}

// GitHub drops a step summary over 1 MiB, and Mermaid refuses a graph of over 500 edges.
const SHOWN_REASONS = 6;
const SHOWN_ROWS = 300;
const SHOWN_EDGES = 300;

function linesCell(lines: readonly string[]): string {
  const hidden = lines.length - SHOWN_REASONS;
  const shown = lines.slice(0, SHOWN_REASONS).map((line) => escapeMarkdown(line, 200));
  return [...shown, ...(hidden > 0 ? [`and ${hidden} more`] : [])].join('<br>');
}

function reasonsCell(reasons: readonly ExplainedReason[]): string {
  return linesCell(reasons.map(({ summary }) => summary));
}

function markdownTable(header: readonly string[], rows: readonly (readonly string[])[]): string[] {
  if (rows.length === 0) return [];
  const lines = [header, header.map(() => '---'), ...rows.slice(0, SHOWN_ROWS)].map(
    (row) => `| ${row.join(' | ')} |`,
  );
  return rows.length > SHOWN_ROWS ? [...lines, '', `And ${rows.length - SHOWN_ROWS} more.`] : lines;
}

/** Arrows run from what changed to the binaries that it reaches. */
function graph(components: readonly Explained[]): string[] {
  const ids = new Map<string, string>();
  const idOf = (name: string): string =>
    ids.get(name) ?? (ids.set(name, `n${ids.size}`), `n${ids.size - 1}`);
  const edges = new Set<string>();
  const changed = new Set<string>();
  const binaries = new Set(components.slice(0, SHOWN_ROWS).map(({ component }) => idOf(component)));
  for (const reason of components.flatMap(({ reasons }) => reasons)) {
    if (!('chain' in reason) || edges.size >= SHOWN_EDGES) continue;
    // External packages would swamp the crates, so their changes share one node.
    const path = (
      reason.kind === 'dependency' ? [reason.chain[0] ?? '', 'external packages'] : reason.chain
    ).map(idOf);
    path.slice(1).forEach((id, index) => edges.add(`  ${id} --> ${path[index]}`));
    changed.add(path.at(-1) ?? '');
  }
  if (ids.size === 0) return [];
  const label = (name: string): string =>
    oneLine(name, 80).replace(/[^\p{L}\p{N} ./_-]/gu, (sign) => `#${sign.codePointAt(0)};`);
  const nodes = [...ids].map(([name, id]) =>
    binaries.has(id) ? `  ${id}(["${label(name)}"])` : `  ${id}["${label(name)}"]`,
  );
  const marks =
    changed.size > 0
      ? ['  classDef changed stroke-width:3px', `  class ${[...changed].join(',')} changed`]
      : [];
  return ['```mermaid', 'graph LR', ...nodes, ...edges, ...marks, '```'];
}

export function planMarkdown(plan: PlanReport): string {
  const withFiles = plan.releases.some((release) => plannedFiles(release).length > 0);
  const rows = plan.releases.map((release) => {
    const { component, previousTag, tag, reasons, bump, remarks = [] } = release;
    const notes = linesCell([...(bump ? [describeBump(bump)] : []), ...remarks]);
    return [
      ...[component, previousTag ?? 'none', tag].map((cell) => escapeMarkdown(cell)),
      [reasonsCell(reasons), notes].filter(Boolean).join('<br>'),
      ...(withFiles ? [linesCell(plannedFiles(release))] : []),
    ];
  });
  const skipped = plan.skipped
    .slice(0, SHOWN_ROWS)
    .map(({ component, reason }) => `- ${escapeMarkdown(`${component}: ${reason}`)}`);
  return paragraphs(
    [`## Release plan for ${plan.commit.slice(0, 8)}`],
    [`${plural(plan.releases.length, 'component')} to release, ${leftOut(plan.skipped)}.`],
    markdownTable(
      ['Component', 'Last release', 'Next tag', 'Why', ...(withFiles ? ['Files'] : [])],
      rows,
    ),
    graph(plan.releases),
    skipped.length > 0
      ? ['<details><summary>Skipped</summary>', '', ...skipped, '', '</details>']
      : [],
    ...plan.warnings
      .slice(0, SHOWN_REASONS)
      .map((warning) => [`> ${escapeMarkdown(warning, 600)}`]),
  );
}

export function affectedMarkdown({ base, head, affected }: AffectedReport): string {
  return paragraphs(
    [`## Affected between ${base.slice(0, 8)} and ${head.slice(0, 8)}`],
    [`${plural(affected.length, 'component')} affected.`],
    markdownTable(
      ['Component', 'Why'],
      affected.map(({ component, reasons }) => [escapeMarkdown(component), reasonsCell(reasons)]),
    ),
    graph(affected),
  );
}
