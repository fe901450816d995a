import { readdir, stat } from 'node:fs/promises';
import { basename, dirname, join, relative, sep } from 'node:path';
import {
  type Catalog,
  NO_FACTS,
  RECORD_FILE,
  ReleaseError,
  type Reporter,
  SIGNATURE_FILES,
  SUMS_FILE,
  artifactStem,
  hasCode,
  oneLine,
} from '@orb/core';
import { type Artifact, type NamedFile, hashFiles, readDocument } from '@orb/disk';
import type { Built } from '../build-request';
import { ownerByName } from './artifact-owner';
import { RECEIPT_FILE, applyReceipts, readReceipt } from './receipt';

const SIDECAR = '.sha256';

async function filesBelow(folder: string): Promise<string[]> {
  const entries = await readdir(folder, { withFileTypes: true }).catch((error: unknown) => {
    if (hasCode(error, 'ENOENT', 'ENOTDIR')) return [];
    throw error;
  });
  const paths: string[] = [];
  for (const entry of entries) {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) {
      if (!entry.name.startsWith('.')) paths.push(...(await filesBelow(path)));
    } else if ((await stat(path).catch(() => undefined))?.isFile() !== false) {
      // A broken link is kept, so that it fails the release that it belongs to and no other.
      paths.push(path);
    }
  }
  return paths;
}

/** The SHA-256 of every file that the receipts in a folder list. One that is damaged lists none. */
export async function receiptedHashes(folder: string): Promise<Set<string>> {
  const receipts = (await filesBelow(folder)).filter((path) => basename(path) === RECEIPT_FILE);
  return new Set(
    receipts.flatMap((path) => {
      try {
        return readReceipt(path).files.map(({ sha256 }) => sha256);
      } catch (error) {
        if (error instanceof ReleaseError) return [];
        throw error;
      }
    }),
  );
}

/** A checksum file that came with an artifact is evidence of what was built. */
function checkSidecar({ path, sha256 }: Artifact): void {
  const stated = /\b[0-9a-f]{64}\b/i.exec(readDocument(path + SIDECAR).toString())?.[0];
  if (stated?.toLowerCase() === sha256) return;
  throw new ReleaseError(
    'wrong-artifacts',
    `${path} does not match the checksum file beside it.`,
    'Fetch or build both again.',
  );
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
  /** Hears of files that were left out because they are no one's. */
  readonly reporter?: Reporter;
}

/** Picks one component's files from a folder that may hold everyone's, and hashes them. */
export async function givenArtifacts(catalog: Catalog, query: ArtifactQuery): Promise<Built> {
  const { folder, component } = query;
  const paths = await filesBelow(folder);
  const receipts = new Map(
    paths
      .filter((path) => basename(path) === RECEIPT_FILE)
      .map((path) => [dirname(path), readReceipt(path)]),
  );
  const present = new Set(paths);
  const isArtifact = (path: string): boolean => {
    const name = basename(path);
    if (receipts.get(dirname(path))?.files.some((file) => file.name === name)) return true;
    return (
      !name.startsWith('.') &&
      ![RECEIPT_FILE, RECORD_FILE, SUMS_FILE, ...SIGNATURE_FILES].includes(name) &&
      !(path.endsWith(SIDECAR) && present.has(path.slice(0, -SIDECAR.length)))
    );
  };
  const byStem = new Map(catalog.components.map(({ name }) => [artifactStem(name), name]));
  const ownerOf = (path: string): string | undefined => {
    const [subfolder = ''] = relative(folder, dirname(path)).split(sep);
    return (
      receipts.get(dirname(path))?.component ??
      byStem.get(subfolder) ??
      (query.pinned?.includes(basename(path)) ? component : ownerByName(catalog, basename(path)))
    );
  };

  const files = paths
    .filter(isArtifact)
    .map((path) => ({ name: basename(path), path, owner: ownerOf(path) }));
  const ownReceipts = [...receipts.values()].filter((receipt) => receipt.component === component);
  const shared = files.some(({ owner }) => owner !== undefined && owner !== component);
  const takeAll = query.takeUnnamed && !shared && ownReceipts.length === 0;
  const own: NamedFile[] = takeAll ? files : files.filter(({ owner }) => owner === component);
  const stem = artifactStem(component);
  const remedy = `Name its files ${stem}, ${stem}.<extension> or ${stem}_<arch>, or put them in the subfolder ${stem}/.`;
  if (own.length === 0)
    throw new ReleaseError('no-artifact', `${folder} holds no artifact of ${component}.`, remedy);
  const unowned = files.filter(({ owner }) => !takeAll && owner === undefined);
  if (unowned.length > 0) {
    const names = oneLine(unowned.map(({ name }) => name).join(', '), 200);
    query.reporter?.warn(`Left out, as named after no component: ${names}.`);
  }

  const artifacts = applyReceipts(ownReceipts, query, await hashFiles(own));
  artifacts.filter(({ path }) => present.has(path + SIDECAR)).forEach(checkSidecar);
  return { artifacts, facts: ownReceipts[0]?.facts ?? NO_FACTS };
}
