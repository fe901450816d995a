import { COMMAND_FLAGS } from '@orb/api';
import * as api from '@orb/api';
import { formatDocument, plural } from '@orb/core';
import type { Command } from '../command';
import { renderChangelog, renderDownloads, renderList } from '../render/releases';

export const listCommand: Command = {
  name: 'list',
  summary: 'list releases in SemVer order',
  operands: '[component]',
  flags: COMMAND_FLAGS.list,
  ownWords: {
    orbRelease: ['--orb-release <AA>', 'only releases with this suffix'],
    prerelease: ['--prerelease [channel]', 'only prereleases, or those of one channel'],
  },
  async run(request, components) {
    const report = await api.list({ ...request, components });
    return { document: report, text: () => renderList(report) };
  },
};

export const describeCommand: Command = {
  name: 'describe',
  summary: 'print a version string for a build of this checkout',
  operands: '<component>',
  flags: COMMAND_FLAGS.describe,
  async run(request, components) {
    const report = await api.describe({ ...request, components });
    return { document: report, text: () => report.version };
  },
};

export const changelogCommand: Command = {
  name: 'changelog',
  summary: "print the notes of all of a component's releases as Markdown",
  operands: '<component>',
  flags: COMMAND_FLAGS.changelog,
  async run(request, components) {
    const report = await api.changelog({ ...request, components });
    return { document: report, text: () => renderChangelog(report) };
  },
};

export const lockCommand: Command = {
  name: 'lock',
  summary: "write the bill of an orb release: each component's newest release, with checksums",
  operands: '<AA>',
  flags: COMMAND_FLAGS.lock,
  ownWords: {
    out: ['--out <file>', 'the lock file to write (default: standard output)'],
    prerelease: ['--prerelease <channel>', 'admit prereleases of this channel too'],
  },
  async run(request, [orbRelease]) {
    const document = await api.lock({ ...request, orbRelease });
    const text = (): string =>
      request.out === undefined
        ? formatDocument(document).trimEnd()
        : `Locked ${plural(document.releases.length, 'release')} of ${orbRelease} in ${request.out}.`;
    return { document, text };
  },
};

export const downloadCommand: Command = {
  name: 'download',
  summary: 'fetch the files of a tag or a lock file, checked before they appear',
  operands: '[tag]',
  flags: COMMAND_FLAGS.download,
  ownWords: { out: ['--out <dir>', 'the folder for the files (default: this one)'] },
  async run(request, [tag]) {
    const report = await api.download({ ...request, tag });
    return { document: report, text: () => renderDownloads(report, request.cwd) };
  },
};
