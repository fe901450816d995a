import { open } from 'node:fs/promises';
import { checkArtifactNames } from '@orb/core';
import { type Artifact, hashArtifact } from './hashing';

export interface NamedFile {
  readonly name: string;
  readonly path: string;
}

/** ELF, a script, and Mach-O in its 64-bit, 32-bit and universal forms. */
const PROGRAM = /^(7f454c46|2321|cffaedfe|cefaedfe|cafebabe)/;

/** Workflow artifacts and downloads lose the executable bit, so the content decides. */
export async function isProgram(path: string): Promise<boolean> {
  const file = await open(path);
  try {
    return PROGRAM.test((await file.read(Buffer.alloc(4), 0, 4, 0)).buffer.toString('hex'));
  } finally {
    await file.close();
  }
}

/** Checks the names, and hashes the files in name order. */
export async function hashFiles(files: readonly NamedFile[]): Promise<Artifact[]> {
  checkArtifactNames(files.map((file) => file.name));
  const artifacts: Artifact[] = [];
  for (const { name, path } of files.toSorted((a, b) => (a.name < b.name ? -1 : 1))) {
    const artifact = await hashArtifact(path, name);
    artifacts.push({ ...artifact, executable: artifact.executable || (await isProgram(path)) });
  }
  return artifacts;
}
