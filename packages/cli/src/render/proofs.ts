import { formatDocument, oneLine, plural } from '@orb/core';
import type { AuditReport, ProtectReport, VerifyReport } from '@orb/release';
import { fileLines } from './results';
import { colour, paragraphs, safeLines, shortPath } from './style';

export function renderVerified(report: VerifyReport, cwd: string): string {
  const { tag, ok, pinned, signature } = report;
  const verdict = pinned
    ? 'every file matches the checksums in the tag'
    : 'nothing is wrong, as far as can be told';
  return paragraphs(
    ...report.checked.map(({ location, files }) => [shortPath(location, cwd), ...fileLines(files)]),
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

/** Findings that share a kind and a remedy share its one statement. */
export function renderAudit({ findings, tags }: AuditReport): string {
  const groups = new Map<string, AuditReport['findings'][number][]>();
  for (const finding of findings) {
    const key = `${finding.severity} ${finding.kind} ${finding.remedy}`;
    groups.set(key, [...(groups.get(key) ?? []), finding]);
  }
  const blocks = [...groups.values()].map((group) =>
    group.flatMap(({ severity, kind, message, remedy }, index) => [
      `${(severity === 'error' ? colour.red : colour.yellow)(`${severity}[${kind}]:`)} ${safeLines(message)}`,
      ...(index === group.length - 1 ? [`  ${safeLines(remedy)}`] : []),
    ]),
  );
  const errors = findings.filter(({ severity }) => severity === 'error').length;
  return paragraphs(...blocks, [
    `${plural(tags, 'tag')}: ${plural(errors, 'error')}, ${plural(findings.length - errors, 'warning')}.`,
  ]);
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
    `Tags and releases of ${repository} ${applied.enforced ? 'can no longer change' : 'are not yet fully protected'}.`,
  ]);
}
