import { execFileSync } from 'node:child_process';
import {
  chmodSync,
  mkdirSync,
  readFileSync,
  readlinkSync,
  statSync,
  symlinkSync,
  utimesSync,
} from 'node:fs';
import { join } from 'node:path';
import { scratchDirectory, writeFiles } from '@orb/testing/scratch';
import { expect, test } from 'vitest';
import { writeArchive } from './tar';

const LONG = `${'deep/'.repeat(30)}ünïcode`;
const LARGE = Buffer.alloc(3_000_000, 'abc');
const MEMBERS = ['bin/run', 'empty', 'large', 'link', LONG, 'zero'];

function sample(): string {
  const root = scratchDirectory();
  writeFiles(root, { 'bin/run': '#!/bin/sh', large: LARGE, [LONG]: 'x', zero: '' });
  mkdirSync(join(root, 'empty'));
  symlinkSync('bin/run', join(root, 'link'));
  return root;
}

async function pack(root: string, members: string[]): Promise<string> {
  const archive = join(scratchDirectory(), 'a.tar.gz');
  await writeArchive(root, members, archive);
  return archive;
}

test('times, the umask and the order of files leave no trace', async () => {
  const other = sample();
  utimesSync(join(other, 'large'), 1, 1);
  chmodSync(join(other, 'bin/run'), 0o700);
  const [a, b] = [await pack(sample(), MEMBERS), await pack(other, MEMBERS.toReversed())];
  expect(readFileSync(a).equals(readFileSync(b))).toBe(true);
});

test('tar restores content, executable bits, symlinks and empty folders', async () => {
  const into = scratchDirectory();
  execFileSync('tar', ['-xzf', await pack(sample(), MEMBERS), '-C', into]);
  expect(readFileSync(join(into, 'large')).equals(LARGE)).toBe(true);
  expect(readFileSync(join(into, LONG), 'utf8')).toBe('x');
  expect(statSync(join(into, 'bin/run')).mode & 0o100).toBe(0o100);
  expect(readlinkSync(join(into, 'link'))).toBe('bin/run');
  expect(statSync(join(into, 'empty')).isDirectory()).toBe(true);
});

test('a file that has gone fails the archive', async () => {
  await expect(pack(sample(), ['large', 'missing'])).rejects.toMatchObject({ code: 'ENOENT' });
});
