import {
  type Bump,
  type ExplainedReason,
  type PlannedRelease,
  type SkippedComponent,
  oneLine,
  plural,
} from '@orb/core';
import type { AffectedReport, InputsReport, PathReport, PlanReport, PublishPlan } from '@orb/api';
import { colour, paragraphs, shortPath, table } from './style';

const SHOWN_REASONS = 8;

function reasonLines(reasons: readonly ExplainedReason[]): string[] {
  const shown = reasons.length > SHOWN_REASONS + 1 ? reasons.slice(0, SHOWN_REASONS) : reasons;
  const hidden = reasons.length - shown.length;
  return [
    ...shown.map(({ summary }) => oneLine(summary)),
    ...(hidden > 0 ? [`and ${hidden} more, which --json lists`] : []),
  ];
}

/** Rows of which the first has a label. */
function labelled(label: string, lines: readonly string[]): string[][] {
  return lines.map((line, index) => [index === 0 ? label : '', oneLine(line)]);
}

export function describeBump({ step, commit, title }: Bump): string {
  return `${step}, asked for by ${commit.slice(0, 8)} ${title}`;
}

export function plannedFiles({ files = [], furtherFiles }: PlannedRelease): readonly string[] {
  return furtherFiles ? [...files, `${files.length > 0 ? 'and ' : ''}what its build makes`] : files;
}

/** Such as `2 skipped, 1 refused`. */
export function leftOut(skipped: readonly SkippedComponent[]): string {
  const refused = skipped.filter(({ refusal }) => refusal).length;
  return `${skipped.length - refused} skipped${refused > 0 ? `, ${refused} refused` : ''}`;
}

export function skippedLines(skipped: readonly SkippedComponent[]): string[] {
  return table(
    skipped.map(({ component, reason, refusal }) => [
      refusal ? colour.red('refused') : colour.dim('skipped'),
      component,
      oneLine(reason),
    ]),
  );
}

function releaseLines(release: PlannedRelease): string[] {
  const { component, previousTag, tag, reasons, bump, remarks = [] } = release;
  const rows = [
    ['last', previousTag ?? 'none'],
    ['next', colour.green(tag)],
    ...labelled('why', reasonLines(reasons)),
    ...labelled('step', bump ? [describeBump(bump)] : []),
    ...labelled('note', remarks),
    ...labelled('files', plannedFiles(release)),
  ];
  return [colour.bold(component), ...table(rows, '  ')];
}

export function renderPlan(plan: PlanReport, cwd: string): string {
  const releases = plan.releases.map(releaseLines);
  const tags = plan.remote
    ? `be pushed to ${plan.remote}`
    : 'stay in this repository, which has no remote';
  const where = `Tags would ${tags}. Files would go to ${plan.destinations.map((place) => shortPath(place, cwd)).join(' and ')}.`;
  return paragraphs(
    [
      `Plan for ${plan.commit.slice(0, 8)}: ${plan.releases.length} to release, ${leftOut(plan.skipped)}. Nothing has been changed.`,
    ],
    ...releases,
    skippedLines(plan.skipped),
    releases.length > 0 ? [where] : [],
  );
}

export function renderPublishPlan(
  { tag, destinations, published }: PublishPlan,
  cwd: string,
): string {
  const places = destinations.map((place) => shortPath(place, cwd)).join(' and ');
  return published
    ? `${tag} is already published at ${places}.`
    : `${tag} would be published to ${places}. Nothing has been changed.`;
}

export function renderAffected({ base, head, affected }: AffectedReport): string {
  return paragraphs(
    [
      `${plural(affected.length, 'component')} affected between ${base.slice(0, 8)} and ${head.slice(0, 8)}.`,
    ],
    ...affected.map(({ component, reasons }) => [
      colour.bold(component),
      ...reasonLines(reasons).map((line) => `  ${line}`),
    ]),
  );
}

export function renderInputs(report: InputsReport | PathReport): string {
  if ('path' in report) {
    const verdict = { yes: 'counts', meaning: 'counts by its meaning', no: 'does not count' }[
      report.counts
    ];
    return `${oneLine(report.path)} ${verdict} for ${report.component}: ${oneLine(report.why)}.`;
  }
  const section = (title: string, rows: readonly (readonly string[])[]): string[] =>
    rows.length === 0
      ? []
      : [
          colour.bold(`${title} (${rows.length})`),
          ...table(
            rows.map((row) => row.map((cell) => oneLine(cell))),
            '  ',
          ),
        ];
  return paragraphs(
    section(
      'Built from',
      report.sources.map(({ chain, directory }) => [directory || '.', chain.join(' → ')]),
    ),
    section(
      'Files',
      report.files.map(({ path, known = 'sources', why }) => [path || '.', known, why]),
    ),
    section(
      'External packages',
      report.packages.map(({ name, version }) => [name, version]),
    ),
  );
}
