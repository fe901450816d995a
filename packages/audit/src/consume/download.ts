import { dirname, resolve } from 'node:path';
import { type FileRecord, artifactStem, oneLine } from '@orb/core';
import { readDocument } from '@orb/disk';
import {
  type DestinationAddress,
  type OpenDestination,
  locate,
  openPlace,
  trustIn,
} from '@orb/publish';
import {
  type Invocation,
  type Options,
  type Workspace,
  findOfficialTag,
  findWorkspaceRoot,
  openDestinations,
  readOptions,
  yankReason,
} from '@orb/workspace';
import { fetchFiles } from './fetch-files';
import { type LockedRelease, parseLockFile } from './lock-file';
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

async function mirror(
  { cwd, env, reporter }: Invocation,
  path: string,
): Promise<OpenDestination[]> {
  const place = locate({ type: 'directory', path }, { root: cwd, remoteUrl: undefined, env });
  return [await openPlace(place, { env, reporter })];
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

/** A lock file's files, in a folder for each component. It needs no clone. */
export async function downloadLock(
  invocation: Invocation,
  file: string,
  { out, from }: DownloadArguments,
): Promise<DownloadReport> {
  const path = resolve(invocation.cwd, file);
  const lock = parseLockFile(readDocument(path), file);
  const options = await readOptions(findWorkspaceRoot(invocation.cwd));
  const { env, reporter } = invocation;
  const open = (source: DestinationAddress): Promise<OpenDestination> => {
    const { sendToken, warning } = trustIn(source, options.destinations, env);
    if (warning) reporter.warn(warning);
    const place = locate(source, { root: dirname(path), remoteUrl: undefined, env });
    return openPlace(place, { env, reporter, sendToken });
  };
  const sources = await (from === undefined
    ? Promise.all(lock.sources.map(open))
    : mirror(invocation, from));
  const releases = lock.releases.map((release) => ({
    ...release,
    folder: artifactStem(release.component),
  }));
  return download({ ...invocation, options }, sources, releases, out);
}
