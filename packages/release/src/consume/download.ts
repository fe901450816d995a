import { dirname, resolve } from 'node:path';
import { type FileRecord, type LockedRelease, oneLine, parseLockFile } from '@orb/core';
import type { DestinationAddress } from '@orb/publish';
import { artifactStem } from '../build/artifact-names';
import { type OpenDestination, openAddress, openDestinations } from '../destinations';
import { readDocument } from '../documents';
import { yankReason } from '../inspect/yanked';
import { findWorkspaceRoot, readOptions } from '../options/nx-json';
import type { Options } from '../options/schema';
import { findOfficialTag } from '../records/official-tag';
import type { Invocation, Workspace } from '../workspace';
import { fetchFiles } from './fetch-files';
import { lockRelease } from './lock-release';

export interface DownloadArguments {
  readonly out: string;
  /** A directory destination to read instead of the usual sources. */
  readonly from?: string | undefined;
}

export interface DownloadReport {
  readonly formatVersion: 1;
  readonly files: readonly (FileRecord & { tag: string; path: string })[];
}

async function download(
  invocation: Invocation & { readonly options: Options },
  sources: readonly OpenDestination[],
  releases: readonly (LockedRelease & { folder: string })[],
  out: string,
): Promise<DownloadReport> {
  for (const { tag } of releases) {
    const reason = yankReason(invocation, tag);
    if (reason !== null) invocation.reporter.warn(`${tag} is yanked: ${oneLine(reason)}`);
  }
  const wanted = releases.flatMap(({ tag, folder, files }) =>
    files.map((file) => ({ ...file, tag, folder })),
  );
  const paths = await fetchFiles(
    sources,
    wanted,
    resolve(invocation.cwd, out),
    invocation.reporter,
  );
  return {
    formatVersion: 1,
    files: wanted.map(({ tag, name, size, sha256 }, index) => ({
      tag,
      name,
      size,
      sha256,
      path: paths[index] ?? '',
    })),
  };
}

async function mirror(invocation: Invocation, from: string): Promise<OpenDestination[]> {
  return [
    await openAddress(invocation, { type: 'directory', path: resolve(invocation.cwd, from) }),
  ];
}

/** One release's files, straight into `out`. */
export async function downloadTag(
  workspace: Workspace,
  name: string,
  { out, from }: DownloadArguments,
): Promise<DownloadReport> {
  const { tag, synced } = await findOfficialTag(workspace, name);
  const sources = await (from === undefined
    ? openDestinations(workspace)
    : mirror(workspace, from));
  const release = await lockRelease(workspace, sources, synced, tag);
  return download(workspace, sources, [{ ...release, folder: '' }], out);
}

/** A lock file can name any host, so the token goes only to one that the user has named too. */
function isKnownHost(address: DestinationAddress, { env }: Invocation, options: Options): boolean {
  const configured = options.destinations.map(
    (destination) => destination.type === 'github' && destination.apiUrl,
  );
  const known = ['https://api.github.com', env.GITHUB_API_URL, ...configured];
  return (
    address.type === 'github' &&
    known.some((url) => url && url.replace(/\/$/, '') === address.apiUrl)
  );
}

/** A lock file's files, in a folder for each component. It needs no clone. */
export async function downloadLock(
  invocation: Invocation,
  file: string,
  { out, from }: DownloadArguments,
): Promise<DownloadReport> {
  const path = resolve(invocation.cwd, file);
  const lock = parseLockFile(readDocument(path), file);
  const options = await readOptions(findWorkspaceRoot(invocation.cwd));
  const open = (source: DestinationAddress): Promise<OpenDestination> =>
    source.type === 'directory'
      ? openAddress(invocation, { ...source, path: resolve(dirname(path), source.path) })
      : openAddress(invocation, source, isKnownHost(source, invocation, options));
  const hasToken = Boolean(invocation.env.GITHUB_TOKEN ?? invocation.env.GH_TOKEN);
  for (const source of hasToken && from === undefined ? lock.sources : []) {
    if (source.type !== 'github' || isKnownHost(source, invocation, options)) continue;
    invocation.reporter.warn(
      `${oneLine(source.apiUrl)} gets no token, since only the lock file names it. Set GITHUB_API_URL to it if it needs one.`,
    );
  }
  const sources = await (from === undefined
    ? Promise.all(lock.sources.map(open))
    : mirror(invocation, from));
  const releases = lock.releases.map((release) => ({
    ...release,
    folder: artifactStem(release.component),
  }));
  return download({ ...invocation, options }, sources, releases, out);
}
