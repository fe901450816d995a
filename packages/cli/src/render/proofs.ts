import { formatDocument, oneLine, plural } from '@orb/core';
import type { AuditReport, ProtectReport, VerifyReport } from '@orb/api';
import { fileLines } from './results';
import { colour, paragraphs, safeLines, shortPath } from './style';

export function renderVerified(report: VerifyReport, cwd: string): string {
  const { tag, ok, pinned, signature } = report;
  const verdict = pinned
    ? 'every file matches the checksums in the tag'
    : 'nothing is wrong, as far as can be told';
  return paragraphs(
    ...report.checked.map(({ location, files }) => [shortPath(location, cwd), ...fileLines(files)]),
    report.rebuilt ? ['Built again', ...fileLines(report.rebuilt.files)] : [],
    [
      ...(signature
        ? [
            `Signature: ${signature.status}${signature.signer ? `, by ${oneLine(signature.signer)}` : ''}`,
          ]
        : []),
      ...report.warnings.map((warning) => `${colour.yellow('warning:')} ${safeLines(warning)}`),
      ...report.problems.map((problem) => `${colour.red('error:')} ${safeLines(problem)}`),
      ok ? `${tag}: ${verdict}.` : `${tag} failed verification.`,
    ],
  );
}

/** A longer run of one warning is cut short, so that it does not bury the others. */
const LONGEST_RUN = 50;
const SAMPLES = 5;

type Finding = AuditReport['findings'][number];

function groupsOf(
  findings: readonly Finding[],
  keyOf: (finding: Finding) => string,
): [Finding, ...Finding[]][] {
  const groups = new Map<string, [Finding, ...Finding[]]>();
  for (const finding of findings) {
    const group = groups.get(keyOf(finding));
    if (group) group.push(finding);
    else groups.set(keyOf(finding), [finding]);
  }
  return [...groups.values()];
}

function findingLines(group: readonly [Finding, ...Finding[]]): string[] {
  const [{ severity, kind, remedy }] = group;
  const label = (severity === 'error' ? colour.red : colour.yellow)(`${severity}[${kind}]:`);
  const isCut = severity === 'warning' && group.length > LONGEST_RUN;
  return [
    ...(isCut ? group.slice(0, SAMPLES) : group).map(
      ({ message }) => `${label} ${safeLines(message)}`,
    ),
    ...(isCut ? [`${label} and ${group.length - SAMPLES} more, which --json lists.`] : []),
    `  ${safeLines(remedy)}`,
  ];
}

/** Findings that share a kind and a remedy share its one statement. Errors come last, in view. */
export function renderAudit({ findings, tags, verified }: AuditReport): string {
  const warnings = findings.filter(({ severity }) => severity === 'warning');
  const errors = findings.filter(({ severity }) => severity === 'error');
  const tally = (some: readonly Finding[], noun: string): string => {
    const kinds = groupsOf(some, ({ kind }) => kind).map(
      (group) => `${group.length} ${group[0].kind}`,
    );
    return plural(some.length, noun) + (kinds.length > 1 ? ` (${kinds.join(', ')})` : '');
  };
  const deep = verified === null ? '' : `, ${plural(verified, 'release')} verified`;
  return paragraphs(
    ...groupsOf(
      [...warnings, ...errors],
      ({ severity, kind, remedy }) => `${severity} ${kind} ${remedy}`,
    ).map(findingLines),
    [`${plural(tags, 'tag')}${deep}: ${tally(errors, 'error')}, ${tally(warnings, 'warning')}.`],
  );
}

export function renderProtection({ hooks, rulesets, applied, repository }: ProtectReport): string {
  const hookLines = hooks.map(({ hook, path, outcome }) => `${hook} hook ${outcome}: ${path}`);
  if (!applied)
    return paragraphs(hookLines, rulesets.length > 0 ? [formatDocument(rulesets).trimEnd()] : []);
  const steps = [...applied.rulesets, { name: 'immutable releases', ...applied.immutableReleases }];
  return paragraphs(hookLines, [
    ...steps.map(
      ({ name, outcome, reason }) => `${name}: ${outcome}${reason ? `. ${safeLines(reason)}` : ''}`,
    ),
    applied.enforced
      ? `No release tag of ${repository} can change, nor any release that is published from now on.`
      : `Tags and releases of ${repository} are not yet fully protected.`,
  ]);
}
