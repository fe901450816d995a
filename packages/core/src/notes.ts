import type { Change } from './change';
import { escapeMarkdown } from './plain-text';
import { type Reason, describeDependency, describeReason } from './reason';

const BREAKING = 'Breaking changes';
const OTHER = 'Other changes';
const TITLES = new Map([
  ['feat', 'Features'],
  ['fix', 'Fixes'],
  ['perf', 'Performance'],
  ['revert', 'Reverts'],
  ['refactor', 'Refactoring'],
  ['build', 'Build'],
  ['docs', 'Documentation'],
  ['test', 'Tests'],
  ['ci', 'Continuous integration'],
  ['style', 'Style'],
  ['chore', 'Chores'],
]);

function titleOf(change: Change): string {
  return change.breaking ? BREAKING : (TITLES.get(change.type ?? '') ?? OTHER);
}

function lineOf(change: Change): string {
  const unlisted = change.type !== null && !TITLES.has(change.type);
  const label = [unlisted && change.type, change.scope].filter(Boolean).join(' ');
  const note = change.breakingNote ? `: ${escapeMarkdown(change.breakingNote)}` : '';
  const prefix = label && `**${escapeMarkdown(label)}:** `;
  return `${prefix}${escapeMarkdown(change.subject)}${note} (${change.commit.slice(0, 8)})`;
}

function section(title: string, lines: readonly string[]): string[] {
  return lines.length === 0 ? [] : [`### ${title}\n\n${lines.map((l) => `- ${l}`).join('\n')}`];
}

/** What the component's own crates or projects use is named, and what that uses in turn is counted. */
function dependencyLines(reasons: readonly Reason[], sources: readonly string[]): string[] {
  const all = reasons.filter((reason) => reason.kind === 'dependency');
  const direct = all.filter(({ chain }) => chain.slice(1).every((name) => sources.includes(name)));
  const lines = direct.map((reason) => {
    const through =
      reason.chain.length > 1 ? ` (through ${reason.chain.slice(1).join(' → ')})` : '';
    return escapeMarkdown(describeDependency(reason) + through);
  });
  const rest = all.length - direct.length;
  if (rest > 0)
    lines.push(`${rest} indirect ${rest === 1 ? 'dependency' : 'dependencies'} changed`);
  return lines;
}

/**
 * Markdown in which every line is a heading or an item of ours, whatever the commits say. `sources`
 * names the crates or projects of the repository that the component is built from.
 */
export function renderNotes(
  changes: readonly Change[],
  reasons: readonly Reason[],
  sources: readonly string[] = [],
): string {
  const commits = [BREAKING, ...TITLES.values(), OTHER].flatMap((title) =>
    section(title, changes.filter((change) => titleOf(change) === title).map(lineOf)),
  );
  const sections = [...commits, ...section('Dependencies', dependencyLines(reasons, sources))];
  if (sections.length > 0) return sections.join('\n\n');
  const why = reasons.map((reason) => escapeMarkdown(describeReason(reason)));
  return section('Why this release', why)[0] ?? 'No change to its inputs.';
}
