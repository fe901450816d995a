import { Readable } from 'node:stream';
import { setTimeout } from 'node:timers/promises';
import { ReleaseError, type Reporter, messageOf, oneLine } from '@orb/core';
import type { DestinationOptions, Patience } from '../destination';

/** A failure that may pass. */
export class Transient extends ReleaseError {
  constructor(
    message: string,
    /** Milliseconds, where the host says how long to wait. */
    readonly wait = 0,
  ) {
    super(
      'destination-unavailable',
      message,
      'Check the address, the network and the state of the server, then run the command again.',
    );
  }
}

/** A failure of the connection itself, in words. */
export function connectionFailure(error: unknown, host: string): ReleaseError {
  if (error instanceof ReleaseError) return error;
  const code = error instanceof Error && 'code' in error ? String(error.code) : '';
  const message = `The connection to ${host} failed: ${oneLine(messageOf(error)) || code}.`;
  if (!/CERT|SIGNATURE/.test(code)) return new Transient(message);
  const remedy = 'If the host uses a private authority, name its file in NODE_EXTRA_CA_CERTS.';
  return new ReleaseError('destination-certificate', message, remedy);
}

/** Bears with one host. */
export class Retries {
  readonly patience: Patience;
  private readonly reporter: Reporter;

  constructor(
    private readonly host: string,
    { patience, reporter }: DestinationOptions,
  ) {
    this.reporter = reporter;
    this.patience = {
      tries: 5,
      backoff: 500,
      stall: 60_000,
      rateLimitWait: 300_000,
      writeSpacing: 0,
      sleep: (milliseconds) => setTimeout(milliseconds),
      ...patience,
    };
  }

  /** What it finally throws is not transient, so operations that nest do not multiply their tries. */
  async run<T>(operation: () => Promise<T>): Promise<T> {
    for (let tries = 1; ; tries++) {
      try {
        return await operation();
      } catch (error) {
        await this.pauseAfter(error, tries);
      }
    }
  }

  /** A download that goes on from where its connection dropped. `open` does its own retries. */
  async resuming(open: (offset: number) => Promise<Readable>): Promise<Readable> {
    const first = await open(0);
    // Until it is read, a failure of the connection has no other listener.
    first.on('error', () => undefined);
    const stream = Readable.from(this.chunks(first, open), { objectMode: false });
    return stream.on('close', () => first.destroy());
  }

  private async *chunks(
    first: Readable,
    open: (offset: number) => Promise<Readable>,
  ): AsyncGenerator<Buffer> {
    let [body, offset, tries] = [first, 0, 0];
    for (;;) {
      try {
        for await (const chunk of body as AsyncIterable<Buffer>) {
          [offset, tries] = [offset + chunk.length, 0];
          yield chunk;
        }
        return;
      } catch (error) {
        await this.pauseAfter(connectionFailure(error, this.host), ++tries);
      }
      body = await open(offset);
    }
  }

  private async pauseAfter(error: unknown, tries: number): Promise<void> {
    if (!(error instanceof Transient)) throw error;
    const { patience } = this;
    const pause = Math.max(error.wait, patience.backoff * 2 ** (tries - 1));
    if (tries >= patience.tries || pause > patience.rateLimitWait / patience.tries) {
      const count = tries > 1 ? ` (tried ${tries} times)` : '';
      throw new ReleaseError(error.code, error.message + count, error.remedy);
    }
    this.reporter.warn(`${error.message} Trying again in ${Math.ceil(pause / 1000)} s.`);
    await patience.sleep(pause);
  }
}

/** For a host that answers a request for the rest of a file with all of it. */
export function skipping(bytes: number, body: Readable): Readable {
  async function* rest(): AsyncGenerator<Buffer> {
    let left = bytes;
    for await (const chunk of body as AsyncIterable<Buffer>) {
      if (chunk.length > left) yield chunk.subarray(Math.max(left, 0));
      left -= chunk.length;
    }
  }
  return bytes === 0 ? body : Readable.from(rest(), { objectMode: false });
}
