import { resolve } from 'node:path';
import { formatDocument, plural } from '@orb/core';
import { load, withWorkspace, writeDocument } from '@orb/release';
import { type Command, networkOf, usage } from '../command';
import { renderChangelog, renderDownloads, renderList } from '../render/releases';

export const listCommand: Command = {
  name: 'list',
  summary: 'list releases in SemVer order',
  operands: '[component]',
  flags: ['orbRelease', 'prerelease', 'contains', 'merged', 'pointsAt', 'fetch'],
  ownWords: {
    orbRelease: ['--orb-release <AA>', 'only releases with this suffix'],
    prerelease: ['--prerelease [channel]', 'only prereleases, or those of one channel'],
  },
  async run(invocation, [component], flags) {
    const { list } = await load.list();
    const report = await withWorkspace(invocation, networkOf(flags), (workspace) =>
      list(workspace, { ...flags, component }),
    );
    return { document: report, text: () => renderList(report) };
  },
};

export const describeCommand: Command = {
  name: 'describe',
  summary: 'print a version string for a build of this checkout',
  operands: '<component>',
  flags: ['fetch'],
  async run(invocation, [component = ''], flags) {
    const { describe } = await load.describe();
    const report = await withWorkspace(invocation, networkOf(flags), (workspace) =>
      describe(workspace, component, flags.fetch),
    );
    return { document: report, text: () => report.version };
  },
};

export const changelogCommand: Command = {
  name: 'changelog',
  summary: "print the notes of all of a component's releases as Markdown",
  operands: '<component>',
  flags: ['fetch'],
  async run(invocation, [component = ''], flags) {
    const { changelog } = await load.changelog();
    const report = await withWorkspace(invocation, networkOf(flags), (workspace) =>
      changelog(workspace, component, flags.fetch),
    );
    return { document: report, text: () => renderChangelog(report) };
  },
};

export const lockCommand: Command = {
  name: 'lock',
  summary: "write the bill of an orb release: each component's newest release, with checksums",
  operands: '<AA>',
  flags: ['out', 'prerelease'],
  ownWords: {
    out: ['--out <file>', 'the lock file to write (default: standard output)'],
    prerelease: ['--prerelease <channel>', 'admit prereleases of this channel too'],
  },
  async run(invocation, [orbRelease = ''], { out, prerelease }) {
    const { lock } = await load.lock();
    const document = await withWorkspace(invocation, 'online', (workspace) =>
      lock(workspace, orbRelease, prerelease),
    );
    if (out === undefined) return { document, text: () => formatDocument(document).trimEnd() };
    writeDocument(resolve(invocation.cwd, out), document);
    return {
      document,
      text: () =>
        `Locked ${plural(document.releases.length, 'release')} of ${orbRelease} in ${out}.`,
    };
  },
};

export const downloadCommand: Command = {
  name: 'download',
  summary: 'fetch the files of a tag or a lock file, checked before they appear',
  operands: '[tag]',
  flags: ['lock', 'out', 'from'],
  ownWords: { out: ['--out <dir>', 'the folder for the files (default: this one)'] },
  async run(invocation, [tag], { lock, out = '.', from }) {
    if ((tag === undefined) === (lock === undefined)) {
      throw usage(
        'Download takes a tag or a lock file, and only one of them.',
        'Pass TAG or --lock=FILE.',
      );
    }
    const { downloadLock, downloadTag } = await load.download();
    const report = await (tag === undefined
      ? downloadLock(invocation, lock ?? '', { out, from })
      : withWorkspace(invocation, 'online', (workspace) =>
          downloadTag(workspace, tag, { out, from }),
        ));
    return { document: report, text: () => renderDownloads(report, invocation.cwd) };
  },
};
