import { randomBytes } from 'node:crypto';
import { mkdir, readFile, readdir, rm, rmdir, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { hasCode } from '@orb/core';
import { checkFolderName } from '../release-files';
import { unlessMissing } from './disk-errors';
import { syncFolder } from './durable-write';

const IGNORE_FILE = '.gitignore';
const IGNORE_TEXT = '# Made by nx-orb-release together with this folder.\n*\n';
const DISCARDED = '.discarded';
const ATTEMPT_NAME = /^(\d{1,15})-[0-9a-f]{12}-(.+)$/;

export interface AttemptFolder {
  readonly path: string;
  readonly tag: string;
  readonly createdAt: Date;
}

/** Where things lie in a directory destination, and the upkeep of the folders around them. */
export class Layout {
  readonly root: string;
  readonly pending: string;
  /** The outermost folder that this process had to create on the way to the root. */
  private created: string | undefined;

  constructor(root: string) {
    this.root = resolve(root);
    this.pending = join(this.root, '.pending');
  }

  releaseFolder(tag: string): string {
    checkFolderName(tag);
    return join(this.root, tag);
  }

  /** The name carries the tag and the time, so an attempt is recognisable from its first moment. */
  async createAttempt(tag: string): Promise<AttemptFolder> {
    const createdAt = new Date();
    const id = `${createdAt.getTime()}-${randomBytes(6).toString('hex')}`;
    const path = join(this.pending, `${id}-${encodeURIComponent(tag)}`);
    for (let tries = 1; ; tries++) {
      try {
        const created = await mkdir(this.root, { recursive: true });
        if (created !== undefined) {
          this.created ??= created;
          await writeFile(join(this.root, IGNORE_FILE), IGNORE_TEXT);
          await syncFolder(dirname(this.root));
        }
        await mkdir(this.pending).catch((error: unknown) => {
          if (!hasCode(error, 'EEXIST')) throw error;
        });
        await mkdir(path);
        return { path, tag, createdAt };
      } catch (error) {
        // Another job may tidy the empty parents away between two of these steps.
        if (!hasCode(error, 'ENOENT') || tries === 10) throw error;
      }
    }
  }

  async attempts(): Promise<AttemptFolder[]> {
    const names = (await unlessMissing(readdir(this.pending))) ?? [];
    return names.sort().flatMap((name) => {
      const [, time, tag] = ATTEMPT_NAME.exec(name) ?? [];
      if (tag === undefined) return [];
      try {
        const path = join(this.pending, name);
        return [{ path, tag: decodeURIComponent(tag), createdAt: new Date(Number(time)) }];
      } catch {
        return [];
      }
    });
  }

  /** A fresh name that `attempts` passes over and `tidy` deletes. */
  discardedPath(): string {
    return join(this.pending, randomBytes(6).toString('hex') + DISCARDED);
  }

  /** The folders from a release's parent up to the root, innermost first, the root left out. */
  parentsOf(tag: string): string[] {
    const parts = tag.split('/');
    return parts.slice(1).map((_, index) => join(this.root, ...parts.slice(0, -1 - index)));
  }

  /** Removes what discarded attempts left, a killed job's too, and our folders once empty. */
  async tidy(): Promise<void> {
    try {
      for (const name of (await unlessMissing(readdir(this.pending))) ?? []) {
        if (!name.endsWith(DISCARDED)) continue;
        await rm(join(this.pending, name), { recursive: true, force: true, maxRetries: 3 });
      }
      await unlessMissing(rmdir(this.pending));
      await this.removeUnusedRoot();
    } catch {
      // Other jobs are still at work here, and the last of them tidies up.
    }
  }

  private async removeUnusedRoot(): Promise<void> {
    const ignoreFile = join(this.root, IGNORE_FILE);
    if ((await readdir(this.root)).length !== 1) return;
    if ((await readFile(ignoreFile, 'utf8')) !== IGNORE_TEXT) return;
    await rm(ignoreFile);
    try {
      await rmdir(this.root);
    } catch {
      return writeFile(ignoreFile, IGNORE_TEXT);
    }
    for (let path = this.root; this.created && path !== this.created; path = dirname(path)) {
      await rmdir(dirname(path));
    }
  }
}
