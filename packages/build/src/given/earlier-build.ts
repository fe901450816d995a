import { createHash } from 'node:crypto';
import { readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { ReleaseError } from '@orb/core';
import { hashArtifact, writeDocument } from '@orb/disk';
import { RECEIPT_FILE, type Receipt, readReceipt } from './receipt';

/** Empties a component's own folder. It refuses one that holds someone else's files. */
export async function clearOwnFolder(folder: string): Promise<void> {
  const names = await readdir(folder).catch((): string[] => []);
  if (names.length === 0) return;
  if (names.includes(RECEIPT_FILE)) return rm(folder, { recursive: true });
  throw new ReleaseError(
    'folder-in-use',
    `${folder} holds files that no earlier build wrote.`,
    'Empty it, or give --out another folder.',
  );
}

/** A folder of the user's gets nothing but artifacts, so its receipts are kept in the git directory. */
function keptReceipt(stateDirectory: string, folder: string, component: string): string {
  const key = createHash('sha256').update(`${folder}\0${component}`).digest('hex');
  return join(stateDirectory, 'receipts', `${key}.json`);
}

export function keepReceipt(stateDirectory: string, folder: string, receipt: Receipt): void {
  writeDocument(keptReceipt(stateDirectory, folder, receipt.component), receipt);
}

/** Removes what this clone's last build of a component left in a shared folder, unless it was changed. */
export async function clearOwnFiles(
  stateDirectory: string,
  folder: string,
  component: string,
): Promise<void> {
  let files: Receipt['files'];
  try {
    ({ files } = readReceipt(keptReceipt(stateDirectory, folder, component)));
  } catch (error) {
    if (error instanceof ReleaseError) return;
    throw error;
  }
  for (const { name, sha256 } of files) {
    const found = await hashArtifact(join(folder, name), name).catch(() => undefined);
    if (found?.sha256 === sha256) await rm(found.path);
  }
}
