import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import type { TestRepo } from '../testing/repo';
import { scratchDirectory } from '../testing/scratch';
import type { Action } from './machine';

interface Entry {
  readonly key: string;
  readonly folder: string;
}

const entries = new WeakMap<TestRepo, Entry[]>();

function copy(from: string, to: string): void {
  if (!existsSync(from)) return;
  mkdirSync(to, { recursive: true });
  execFileSync('cp', ['-Rp', `${from}/.`, to]);
}

/**
 * Unlike GitHub it shows every ref's entries to every run, so that only their keys keep them apart.
 * Paths under `~` are left alone, being the test machine's own.
 */
export const cache: Action = ({ state, afterwards }, { key = '', path = '', ...inputs }) => {
  const saved = entries.get(state.remote) ?? [];
  entries.set(state.remote, saved);
  const paths = path.split('\n').filter((line) => line.startsWith('/'));
  const found =
    saved.find((entry) => entry.key === key) ??
    saved.findLast((entry) => entry.key.startsWith(inputs['restore-keys'] ?? key));
  if (found) paths.forEach((to, at) => copy(join(found.folder, String(at)), to));
  if (found?.key === key) return;
  afterwards.push(() => {
    const folder = scratchDirectory('cache');
    paths.forEach((from, at) => copy(from, join(folder, String(at))));
    saved.push({ key, folder });
  });
};
