import { resolve } from 'node:path';
import type { Changelog, Description, DownloadReport, ListReport, LockFile } from '@orb/audit';
import { usage } from '@orb/core';
import { writeDocument } from '@orb/disk';
import { withWorkspace } from '@orb/workspace';
import { call, networkOf } from '../call';
import { type OptionsOf, argumentsOf, required, soleComponent } from '../request';

export type ListOptions = Omit<OptionsOf<'list', 'components'>, 'prerelease'> & {
  /** A channel, or `true` for any. */
  readonly prerelease?: string | true | undefined;
};
export type DescribeOptions = OptionsOf<'describe', 'components'>;
export type ChangelogOptions = OptionsOf<'changelog', 'components'>;
export type LockOptions = OptionsOf<'lock', 'orbRelease'>;
export type DownloadOptions = OptionsOf<'download', 'tag'>;

/** The releases of one component or of all, in SemVer order. */
export function list(options: ListOptions = {}): Promise<ListReport> {
  return call('list', 'components', options, async (invocation) => {
    const input = { ...argumentsOf(options), component: soleComponent(options) };
    const { list } = await import('@orb/audit');
    return withWorkspace(invocation, networkOf(options), (workspace) => list(workspace, input));
  });
}

/** A version string for a build of this checkout. */
export function describe(options: DescribeOptions): Promise<Description> {
  return call('describe', 'components', options, async (invocation) => {
    const component = required(soleComponent(options), 'component');
    const { describe } = await import('@orb/audit');
    return withWorkspace(invocation, networkOf(options), (workspace) =>
      describe(workspace, component, options.fetch),
    );
  });
}

/** The notes of all of a component's releases. */
export function changelog(options: ChangelogOptions): Promise<Changelog> {
  return call('changelog', 'components', options, async (invocation) => {
    const component = required(soleComponent(options), 'component');
    const { changelog } = await import('@orb/audit');
    return withWorkspace(invocation, networkOf(options), (workspace) =>
      changelog(workspace, component, options.fetch),
    );
  });
}

/** The bill of an orb release: each component's newest release, with checksums. */
export function lock(options: LockOptions): Promise<LockFile> {
  return call('lock', 'orbRelease', options, async (invocation) => {
    const orbRelease = required(argumentsOf(options).orbRelease, 'orb release');
    const { lock } = await import('@orb/audit');
    const bill = await withWorkspace(invocation, 'online', (workspace) =>
      lock(workspace, orbRelease, options.prerelease),
    );
    if (options.out !== undefined) writeDocument(resolve(invocation.cwd, options.out), bill);
    return bill;
  });
}

/** Fetches the files of a tag or a lock file, checked before they appear. */
export function download(options: DownloadOptions): Promise<DownloadReport> {
  return call('download', 'tag', options, async (invocation) => {
    const { tag, lock, out = '.', from } = options;
    const { downloadLock, downloadTag } = await import('@orb/audit');
    if (lock !== undefined && tag === undefined)
      return downloadLock(invocation, lock, { out, from });
    if (lock !== undefined || tag === undefined) {
      throw usage(
        'Download takes a tag or a lock file, and only one of them.',
        'Pass TAG or --lock=FILE.',
      );
    }
    return withWorkspace(invocation, 'online', (workspace) =>
      downloadTag(workspace, tag, { out, from }),
    );
  });
}
