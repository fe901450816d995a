import { createHash, randomBytes } from 'node:crypto';
import type { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  type Progress,
  ReleaseError,
  type ReleaseRecord,
  type Reporter,
  checksumLine,
  hasCode,
  toFailure,
} from '@orb/core';
import { attemptGone, attemptIncomplete } from './attempt-errors';
import type { PreparedRelease, PublishedRelease, ReleaseContent } from './destination';
import { type ReleaseFile, releaseFileNames, releaseFiles, totalSize } from './release-files';
import { checkIntact, yieldTo } from './same-bytes';

const ROUNDS = 10;

/** An attempt's id starts with its time, so that a listing of names tells its age. */
export const ATTEMPT_ID = '\\d{1,15}-[0-9a-f]{12}';

export function newAttemptId(): string {
  return `${Date.now()}-${randomBytes(6).toString('hex')}`;
}

/** A job's notice that it is about to publish an attempt. */
export interface Intent<Files extends PublishedRelease> {
  /** The same for attempts with the same artifacts. */
  readonly contents: string;
  readonly attempt: ServerAttempt<Files>;
}

function contentsOf({ files }: ReleaseRecord): string {
  const lines = files.map(checksumLine).sort().join('');
  return createHash('sha256').update(lines).digest('hex').slice(0, 16);
}

/** An attempt on a server that has no rename, and may not refuse to overwrite. */
export abstract class ServerAttempt<Files extends PublishedRelease> implements PreparedRelease {
  readonly createdAt: Date;
  /** Kept so that the outcome can still be judged after another job has removed the attempt. */
  private lastRecord: ReleaseRecord | undefined;
  /** Set where this process stored the files. */
  private own: ReleaseContent | undefined;

  constructor(
    readonly tag: string,
    protected readonly id: string,
    protected readonly reporter: Reporter,
  ) {
    this.createdAt = new Date(parseInt(id));
  }

  abstract discard(): Promise<void>;
  /** What the attempt holds now. */
  protected abstract files(): Promise<Files>;
  protected abstract published(): Promise<PublishedRelease | undefined>;
  protected abstract store(files: readonly ReleaseFile[], progress: Progress): Promise<void>;
  /** Publishes the files, unless the tag is published already or they go away meanwhile. */
  protected abstract reveal(files: Files, record: ReleaseRecord): Promise<boolean>;
  /** Posts an intent of this job alone. Resolves to the function that takes it back. */
  protected abstract announce(files: Files, contents: string): Promise<() => Promise<void>>;
  /** Those of every attempt at this tag. */
  protected abstract intents(): Promise<Intent<Files>[]>;

  /** Stores the files. A failure withdraws the attempt. */
  async fill(content: ReleaseContent): Promise<this> {
    const files = releaseFiles(content);
    const progress = this.reporter.progress(`Uploading ${this.tag}`, totalSize(files));
    try {
      await this.store(files, progress);
    } catch (error) {
      await this.discardOrWarn();
      throw error;
    } finally {
      progress.finish();
    }
    [this.own, this.lastRecord] = [content, content.record];
    return this;
  }

  async names(): Promise<string[]> {
    return (await this.files()).names();
  }

  async open(name: string): Promise<Readable> {
    return (await this.files()).open(name);
  }

  async record(): Promise<ReleaseRecord | undefined> {
    return this.recordIfWhole(await this.files());
  }

  async publish(): Promise<PublishedRelease> {
    const revealed = await this.contend();
    const release = await this.published();
    if (release && revealed) return this.discardOrWarn().then(() => release);
    if (release && this.lastRecord) return yieldTo(release, this, this.lastRecord);
    const files = await this.files();
    const failure = (await files.names()).length > 0 ? attemptIncomplete : attemptGone;
    throw failure(this.tag, files.location);
  }

  /**
   * A tag that pins no checksums lets jobs publish different bytes. So each posts its intent and
   * then reads the others': of two rivals, at least one sees the other and stands back. A rival
   * whose intent stays may have died halfway, so its attempt is finished for it. True if this
   * attempt was published by this call.
   */
  private async contend(): Promise<boolean> {
    let rival: ServerAttempt<Files> | undefined;
    for (let round = 1; round <= ROUNDS; round++) {
      const attempt = rival ?? this;
      const files = await attempt.files();
      const record = await attempt.recordIfIntact(files);
      if (!record && !rival) return false;
      if (record && this.own?.pinned) return this.reveal(files, record);
      if (record) {
        const [contents, began] = [contentsOf(record), Date.now()];
        const takeBack = await attempt.announce(files, contents);
        const alone = (await this.intents()).every((intent) => intent.contents === contents);
        const revealed = alone && (await attempt.reveal(files, record));
        await takeBack();
        if (alone && !rival) return revealed;
        // Rivals miss each other only if their pauses differ by more than an intent stays up.
        if (!alone) await sleep(Math.random() * 4 * round * (Date.now() - began));
      }
      if (await this.published()) return false;
      rival = (await this.intents())[0]?.attempt;
    }
    const place = (await (rival ?? this).files()).location;
    throw new ReleaseError(
      'attempt-contested',
      `Other jobs have begun to publish ${this.tag} with other bytes.`,
      `Run the command again once they have ended. If they are dead, first delete ${place}.`,
    );
  }

  private async recordIfWhole(files: Files): Promise<ReleaseRecord | undefined> {
    const record = await files.record();
    if (!record) return undefined;
    this.lastRecord = record;
    const names = new Set(await files.names());
    return releaseFileNames(record.files).every((name) => names.has(name)) ? record : undefined;
  }

  private async recordIfIntact(files: Files): Promise<ReleaseRecord | undefined> {
    const record = await this.recordIfWhole(files);
    return record && (this.own || (await checkIntact(files, record))) ? record : undefined;
  }

  private discardOrWarn(): Promise<void> {
    return this.discard().catch((error: unknown) => {
      const { message } = toFailure(error);
      this.reporter.warn(`The files prepared for ${this.tag} were left behind: ${message}`);
    });
  }
}

/** Has each attempt learn its record while it is there. A bad one is reported to whoever asks. */
export async function withRecords<T extends PreparedRelease>(attempts: T[]): Promise<T[]> {
  for (const attempt of attempts) {
    await attempt.record().catch((error: unknown) => {
      if (!hasCode(error, 'invalid-document', 'unknown-format', 'too-large')) throw error;
    });
  }
  return attempts;
}
