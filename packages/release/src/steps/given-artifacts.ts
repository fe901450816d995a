import { readdir, stat } from 'node:fs/promises';
import { basename, dirname, join, relative, sep } from 'node:path';
import { RECORD_FILE, ReleaseError, SUMS_FILE, hasCode } from '@orb/core';
import type { Artifact } from '@orb/publish';
import { artifactStem } from '../build/artifact-names';
import type { Catalog } from '../catalog';
import { type NamedFile, hashFiles } from './artifacts';
import { RECEIPT_FILE, applyReceipts, readReceipt } from './receipt';

/** What may follow a component's name in a file of its own: `-bar` may not, `-1.2.tar.gz` may. */
const OWN_ENDING =
  /^($|[._]|-(v?\d|x86|x64|amd64|aarch64|arm(64|v\d|-|$)|i[3-6]86|riscv|wasm32|linux|darwin|macos|windows))/;

/** The component whose name, or whose binary's name, is the longest start of a file's name. */
export function ownerByName(catalog: Catalog, fileName: string): string | undefined {
  const stems = catalog.components.flatMap((component) => [
    { owner: component.name, stem: artifactStem(component.name), rank: 1 },
    ...(component.kind === 'cargo' ? component.binaries : []).map(({ name }) => ({
      owner: component.name,
      stem: name,
      rank: 0,
    })),
  ]);
  return stems
    .filter(({ stem }) => fileName.startsWith(stem) && OWN_ENDING.test(fileName.slice(stem.length)))
    .sort((a, b) => b.stem.length - a.stem.length || b.rank - a.rank)[0]?.owner;
}

async function filesBelow(folder: string): Promise<string[]> {
  const paths: string[] = [];
  for (const entry of await readdir(folder, { withFileTypes: true })) {
    const path = join(folder, entry.name);
    if (entry.name.startsWith('.')) continue;
    if (entry.isDirectory()) paths.push(...(await filesBelow(path)));
    else if ((await stat(path)).isFile()) paths.push(path);
  }
  return paths;
}

export interface ArtifactQuery {
  readonly folder: string;
  readonly component: string;
  readonly version: string;
  readonly commit: string;
  /** Take files that are named after no component too, if the folder holds no other component's. */
  readonly takeUnnamed?: boolean;
  /** Names that are known to be the component's, from its tag. */
  readonly pinned?: readonly string[] | undefined;
}

/** Picks one component's files from a folder that may hold everyone's, and hashes them. */
export async function givenArtifacts(catalog: Catalog, query: ArtifactQuery): Promise<Artifact[]> {
  const { folder, component } = query;
  const paths = await filesBelow(folder).catch((error: unknown): string[] => {
    if (hasCode(error, 'ENOENT', 'ENOTDIR')) return [];
    throw error;
  });
  const receipts = new Map(
    paths
      .filter((path) => basename(path) === RECEIPT_FILE)
      .map((path) => [dirname(path), readReceipt(path)]),
  );
  const present = new Set(paths);
  const isArtifact = (path: string): boolean =>
    ![RECEIPT_FILE, RECORD_FILE, SUMS_FILE].includes(basename(path)) &&
    !(path.endsWith('.sha256') && present.has(path.slice(0, -'.sha256'.length)));
  const ownerOf = (path: string): string | undefined => {
    const [subfolder] = relative(folder, dirname(path)).split(sep);
    return (
      receipts.get(dirname(path))?.component ??
      catalog.components.find(({ name }) => artifactStem(name) === subfolder)?.name ??
      (query.pinned?.includes(basename(path)) ? component : ownerByName(catalog, basename(path)))
    );
  };

  const files = paths
    .filter(isArtifact)
    .map((path) => ({ name: basename(path), path, owner: ownerOf(path) }));
  const shared = files.some(({ owner }) => owner !== undefined && owner !== component);
  const own: NamedFile[] =
    query.takeUnnamed && !shared ? files : files.filter(({ owner }) => owner === component);
  if (own.length === 0) {
    const stem = artifactStem(component);
    throw new ReleaseError(
      'no-artifact',
      `${folder} holds no artifact of ${component}.`,
      `Name its files ${stem}, ${stem}_… or ${stem}.…, or put them in the subfolder ${stem}/.`,
    );
  }
  const ownReceipts = [...receipts.values()].filter((receipt) => receipt.component === component);
  return applyReceipts(ownReceipts, query, await hashFiles(own));
}
