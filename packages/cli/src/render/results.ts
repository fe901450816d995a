import { type FileRecord, oneLine } from '@orb/core';
import type { BuildReport, PublishReport, ReleaseReport } from '@orb/api';
import { skippedLines } from './plan';
import { colour, formatSize, paragraphs, shortPath, table } from './style';

export function fileLines(files: readonly FileRecord[]): string[] {
  return table(
    files.map(({ name, size, sha256 }) => [oneLine(name), formatSize(size), colour.dim(sha256)]),
    '  ',
  );
}

function placeLines(locations: readonly string[], cwd: string): string[] {
  return locations.map((location) => `  → ${shortPath(location, cwd)}`);
}

const HEADLINES = {
  released: (tag: string) => `Released ${tag}`,
  finished: (tag: string) => `Finished ${tag}, which an earlier run began`,
  held: (tag: string) =>
    `Tagged ${tag} in this clone only. Run again without --no-push to push and publish it.`,
};

export function renderReleases(
  { releases, skipped, failed, remote }: ReleaseReport,
  cwd: string,
): string {
  const held = releases.filter(({ status }) => status === 'held').length;
  const counts = [
    `${releases.length - held} released`,
    ...(held > 0 ? [`${held} held`] : []),
    `${skipped.length} skipped`,
  ];
  const names = failed.map(({ component }) => component).join(', ');
  return paragraphs(
    ...releases.map(({ status, tag, files, locations }) => [
      HEADLINES[status](colour.green(tag)),
      ...fileLines(files),
      ...placeLines(locations, cwd),
    ]),
    skippedLines(skipped),
    [
      ...(remote === null && releases.length > 0
        ? ['This repository has no remote, so its tags are local only.']
        : []),
      `${counts.join(', ')}, ${failed.length} failed${names && ` (${names})`}.`,
    ],
  );
}

export function renderPublished(
  { status, tag, files, locations }: PublishReport,
  cwd: string,
): string {
  const headline =
    status === 'published' ? `Published ${colour.green(tag)}` : `${tag} is already published.`;
  return [headline, ...fileLines(files), ...placeLines(locations, cwd)].join('\n');
}

export function renderBuilds({ builds }: BuildReport, cwd: string): string {
  const blocks = builds.map(({ component, version, optimised, folder, files }) => [
    `Built ${component} ${version}${optimised ? '' : ' without LTO'}`,
    ...fileLines(files),
    ...placeLines([folder], cwd),
  ]);
  return paragraphs(...blocks) || 'There is nothing to build.';
}

export function renderPlannedBuilds(
  builds: readonly { component: string; version: string; folder: string }[],
  cwd: string,
): string {
  const lines = builds.map(
    ({ component, version, folder }) =>
      `${component} ${version} would be built into ${shortPath(folder, cwd)}.`,
  );
  return [...lines, 'Nothing has been changed.'].join('\n');
}
