import { type FileTree, type TreeEntry, decodeText } from '@orb/core';
import type { Lockfile } from './lockfile';
import { parseNpmLockfile } from './npm-lockfile';
import { parsePnpmLockfile } from './pnpm-lockfile';
import { parseYarnLockfile } from './yarn-lockfile';

const MAX_BYTES = 64 * 1024 * 1024;

const PARSERS: Readonly<Record<string, ((text: string) => Lockfile) | undefined>> = {
  'package-lock.json': parseNpmLockfile,
  'npm-shrinkwrap.json': parseNpmLockfile,
  'pnpm-lock.yaml': parsePnpmLockfile,
  'yarn.lock': parseYarnLockfile,
  'bun.lock': undefined,
  'bun.lockb': undefined,
};

export const LOCKFILE_NAMES = Object.keys(PARSERS);

/** Parses each lockfile once, however many components and revisions share it. */
export class LockfileReader {
  private readonly parsed = new Map<string, Promise<Lockfile>>();

  /** Rejects with the reason where the file is not understood. */
  read(tree: FileTree, name: string, entry: TreeEntry): Promise<Lockfile> {
    const parse = PARSERS[name];
    if (!parse) return Promise.reject(new Error('its format is not supported'));
    const lockfile =
      this.parsed.get(entry.id) ?? tree.read(entry, MAX_BYTES).then(decodeText).then(parse);
    this.parsed.set(entry.id, lockfile);
    return lockfile;
  }
}
