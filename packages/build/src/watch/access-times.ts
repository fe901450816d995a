import { type BigIntStats, lstatSync } from 'node:fs';
import { mkdtemp, readFile, readdir, rm, stat, utimes, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { foldersAbove, quoteForSh } from '@orb/core';
import { runProgram } from '../run-program';

/** Paths are relative to the watched root, which is `''`. */
export interface Accesses {
  readonly read: ReadonlySet<string>;
  readonly listed: ReadonlySet<string>;
}

export interface Sighting extends Accesses {
  /** Files that were changed or removed, and folders that gained or lost an entry. */
  readonly written: ReadonlySet<string>;
}

/** Later than the time that `rewindCommand` sets, in any time zone. */
const REWOUND_BEFORE_MS = BigInt(Date.UTC(1990, 0));

/**
 * A shell command that sets back the access times of the paths in `list`. Node could not do that
 * without rounding their modification times, by which cargo, make and git judge them.
 */
export function rewindCommand(list: string): string {
  return `xargs -0 touch -a -c -h -t 198001020000 < ${quoteForSh(list)}`;
}

export async function writePathList(list: string, root: string, paths: string[]): Promise<void> {
  await writeFile(list, paths.map((path) => `${join(root, path)}\0`).join(''));
}

/** Whether reading a file, and listing a folder, leave a trace there. `noatime` prevents that. */
async function keepsAccessTimes(scratch: string): Promise<boolean> {
  const folder = await mkdtemp(join(scratch, 'probe-'));
  const file = join(folder, 'file');
  try {
    await writeFile(file, 'x');
    for (const path of [file, folder]) await utimes(path, 1, new Date());
    await Promise.all([readFile(file), readdir(folder)]);
    return (await Promise.all([stat(file), stat(folder)])).every(({ atimeMs }) => atimeMs > 1000);
  } finally {
    await rm(folder, { recursive: true });
  }
}

function statOf(path: string): BigIntStats | undefined {
  try {
    return lstatSync(path, { bigint: true });
  } catch {
    return undefined;
  }
}

function contentOf(stats: BigIntStats | undefined): string | undefined {
  return stats && `${stats.ino} ${stats.size} ${stats.mode} ${stats.mtimeNs}`;
}

/**
 * Sees which files any process reads and which folders it lists, with no privileges. Under the
 * usual `relatime`, a read moves an access time that is no later than the file's last change.
 */
export class AccessWatch {
  readonly folders: ReadonlySet<string>;
  private before = new Map<string, BigIntStats>();

  /** `scratch` is a folder of ours on the same file system. */
  constructor(
    readonly root: string,
    readonly files: readonly string[],
    private readonly scratch: string,
  ) {
    const own = files.filter((path) => !/^(\.git|\.\.)\//.test(path));
    this.folders = new Set(own.flatMap(foldersAbove));
  }

  /** Forgets all that was read so far. Returns whether reads will be seen. */
  async start(): Promise<boolean> {
    this.before = new Map();
    for (const path of [...this.files, ...this.folders]) {
      const stats = statOf(join(this.root, path));
      if (stats) this.before.set(path, stats);
    }
    if (!(await keepsAccessTimes(this.scratch))) return false;
    const used = [...this.before].filter(([, { atimeNs, mtimeNs }]) => atimeNs > mtimeNs);
    if (used.length === 0) return true;
    const list = join(this.scratch, 'to-rewind');
    const paths = used.map(([path]) => path);
    await writePathList(list, this.root, paths);
    const options = { cwd: this.root, env: process.env };
    const { failure } = await runProgram(['sh', '-c', rewindCommand(list)], options);
    await rm(list);
    return failure === undefined;
  }

  /** What has happened since `start`. */
  look(): Sighting {
    const [read, listed, written] = [new Set<string>(), new Set<string>(), new Set<string>()];
    for (const [path, before] of this.before) {
      const now = statOf(join(this.root, path));
      const moved = !now || (now.atimeNs !== before.atimeNs && now.atimeMs > REWOUND_BEFORE_MS);
      if (moved) (this.folders.has(path) ? listed : read).add(path);
      if (contentOf(now) !== contentOf(before)) written.add(path);
    }
    return { read, listed, written };
  }
}

export function unwatchedWarning(component: string, root: string): string {
  return `The build of ${component} cannot be watched: ${root} does not keep access times, or is not yours. Files that it reads without declaring them will not count in the next plan. Mount that file system without noatime and nodiratime, or list such files under "inputs".`;
}
