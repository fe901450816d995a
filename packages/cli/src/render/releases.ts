import { escapeMarkdown, oneLine } from '@orb/core';
import type { Changelog, DownloadReport, ListReport } from '@orb/api';
import { fileLines } from './results';
import { paragraphs, shortPath, table } from './style';

export function renderList({ releases }: ListReport): string {
  if (releases.length === 0) return 'No releases.';
  const rows = releases.map(({ tag, date, orbRelease, commit, signer, signature, yanked }) => [
    tag,
    date.slice(0, 10),
    orbRelease ?? '-',
    commit.slice(0, 8),
    signature === null
      ? '-'
      : `${oneLine(signer ?? 'unknown')}${signature === 'trusted' ? '' : ` (${signature})`}`,
    yanked === null ? '' : `yanked: ${oneLine(yanked)}`,
  ]);
  return table([['TAG', 'DATE', 'ORB', 'COMMIT', 'SIGNER'], ...rows]).join('\n');
}

export function renderChangelog({ component, releases }: Changelog): string {
  return paragraphs(
    [`# ${escapeMarkdown(component)}`],
    releases.length === 0 ? ['No releases.'] : [],
    ...releases.flatMap(({ tag, date, yanked, notes }) => [
      [
        `## ${escapeMarkdown(tag.startsWith(`${component}/v`) ? tag.slice(component.length + 1) : tag)} (${date.slice(0, 10)})`,
      ],
      yanked === null ? [] : [`**Yanked:** ${escapeMarkdown(yanked)}`],
      notes.split('\n').map((line) => oneLine(line, 4000)),
    ]),
  );
}

export function renderDownloads({ files }: DownloadReport, cwd: string): string {
  return [
    'Downloaded and checked:',
    ...fileLines(files.map((file) => ({ ...file, name: shortPath(file.path, cwd) }))),
  ].join('\n');
}
