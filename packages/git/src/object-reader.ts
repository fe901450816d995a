import type { ChildProcessWithoutNullStreams } from 'node:child_process';
import { ReleaseError, redact, tooLarge } from '@orb/core';
import { gitFailed, gitUnavailable, spawnGit } from './run-git';

export interface GitObject {
  readonly id: string;
  readonly type: string;
  readonly content: Buffer;
}

interface Request {
  readonly name: string;
  readonly maxBytes: number;
  resolve(object: GitObject): void;
  reject(error: Error): void;
}

/** A reply whose header has been read. An oversized one keeps no chunks. */
interface Reply {
  readonly id: string;
  readonly type: string;
  readonly chunks: Buffer[] | undefined;
  /** Counts the newline that follows the content. */
  remaining: number;
}

/** Reads any number of objects through one `git cat-file --batch`, with requests pipelined. */
export class ObjectReader {
  private child: ChildProcessWithoutNullStreams | undefined;
  private requests: Request[] = [];
  private answered = 0;
  private unsent = '';
  private header = '';
  private reply: Reply | undefined;
  private failure: Error | undefined;

  constructor(
    private readonly cwd: string,
    /** Whether a partial clone may ask its remote for an object that it lacks. */
    private readonly mayFetch = true,
  ) {}

  /** For any other git that reads files, so that it keeps to `mayFetch` too. */
  get env(): Readonly<Record<string, string>> {
    return this.mayFetch ? {} : { GIT_NO_LAZY_FETCH: '1', GIT_ALLOW_PROTOCOL: 'none' };
  }

  /** `name` is an object id, with a suffix such as `^{tree}` if need be. */
  read(name: string, maxBytes = Infinity): Promise<GitObject> {
    return new Promise((resolve, reject) => {
      if (this.failure) return reject(this.failure);
      this.requests.push({ name, maxBytes, resolve, reject });
      if (this.unsent === '') process.nextTick(() => this.send());
      this.unsent += `${name}\n`;
    });
  }

  close(): void {
    this.failure ??= new Error('The object reader is closed.');
    this.child?.stdin.end();
  }

  private send(): void {
    this.child ??= this.start();
    this.child.stdin.write(this.unsent);
    this.unsent = '';
    if (this.failure) this.child.stdin.end();
  }

  private start(): ChildProcessWithoutNullStreams {
    const child = spawnGit(this.cwd, ['cat-file', '--batch'], { env: this.env });
    let stderr = '';
    child.stdout.on('data', (chunk: Buffer) => this.receive(chunk));
    child.stderr.on('data', (chunk: Buffer) => (stderr += chunk.toString()));
    child.on('error', (error) => this.fail(gitUnavailable(error)));
    child.on('close', () => {
      const lacking = /could not fetch (\w+) from promisor/.exec(stderr)?.[1];
      this.fail(lacking ? missingObject(lacking) : gitFailed('cat-file', redact(stderr.trim())));
    });
    return child;
  }

  private fail(error: Error): void {
    this.failure ??= error;
    for (const request of this.requests.splice(this.answered)) request.reject(error);
  }

  private receive(chunk: Buffer): void {
    let at = 0;
    while (at < chunk.length) {
      const request = this.requests[this.answered];
      if (!request) return;
      at = this.reply
        ? this.receiveContent(request, this.reply, chunk, at)
        : this.receiveHeader(request, chunk, at);
    }
  }

  private receiveHeader(request: Request, chunk: Buffer, at: number): number {
    const end = chunk.indexOf(10, at);
    this.header += chunk.toString('latin1', at, end < 0 ? chunk.length : end);
    if (end < 0) return chunk.length;
    const [id = '', type = '', size] = this.header.split(' ');
    this.header = '';
    if (size === undefined) {
      request.reject(missingObject(request.name));
      this.next();
    } else {
      const chunks = Number(size) > request.maxBytes ? undefined : [];
      if (!chunks) request.reject(tooLarge(`Object ${id}`, request.maxBytes));
      this.reply = { id, type, chunks, remaining: Number(size) + 1 };
    }
    return end + 1;
  }

  private receiveContent(request: Request, reply: Reply, chunk: Buffer, at: number): number {
    const part = chunk.subarray(at, at + reply.remaining);
    reply.chunks?.push(part);
    reply.remaining -= part.length;
    if (reply.remaining === 0) {
      if (reply.chunks) {
        const whole = reply.chunks.length === 1 ? part : Buffer.concat(reply.chunks);
        request.resolve({ id: reply.id, type: reply.type, content: whole.subarray(0, -1) });
      }
      this.next();
    }
    return at + part.length;
  }

  private next(): void {
    this.reply = undefined;
    if (++this.answered < this.requests.length) return;
    this.requests = [];
    this.answered = 0;
  }
}

function missingObject(name: string): ReleaseError {
  return new ReleaseError(
    'missing-object',
    `This clone lacks the git object ${name}.`,
    'In a partial or shallow clone, run the command again with --fetch. Otherwise run `git fsck`.',
  );
}
