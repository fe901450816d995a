import { type Reply, problem } from './exchange';
import type { Operation } from './router';

export interface Fault {
  /** Every operation, if left out. */
  readonly on?: Operation;
  /** Only uploads under this name. */
  readonly asset?: string;
  /** How many requests it strikes: 1 if left out, and it may be `Infinity`. */
  readonly times?: number;
  /** With a reply or `drop`: the request takes effect first. */
  readonly carriedOut?: boolean;
  /**
   * - a reply: sent in place of the true one;
   * - `drop`: the connection closes without a reply;
   * - `stall`: the request is neither read nor answered;
   * - `cut`, `freeze`: half of the reply is sent, then the connection closes, or goes silent;
   * - `corrupt`: an upload is stored with a byte changed;
   * - `starter`: an upload gets a 502 and leaves an empty asset.
   */
  readonly effect: Reply | 'drop' | 'stall' | 'cut' | 'freeze' | 'corrupt' | 'starter';
}

export const BAD_GATEWAY: Reply = {
  status: 502,
  headers: { 'content-type': 'text/html' },
  bytes: Buffer.from('<html><h1>502 Bad Gateway</h1></html>'),
};

/** Without `seconds` it names no time to wait. */
export function secondaryRateLimit(seconds?: number, status = 403): Reply {
  const headers: Record<string, string> = seconds ? { 'retry-after': String(seconds) } : {};
  return { ...problem(status, 'You have exceeded a secondary rate limit.'), headers };
}

/** The server's clock is set years off, so a client must go by the Date header. */
export function hourlyRateLimit(secondsToReset: number, status = 403): Reply {
  const now = Date.UTC(2020, 0, 1);
  const headers = {
    date: new Date(now).toUTCString(),
    'x-ratelimit-remaining': '0',
    'x-ratelimit-reset': String(now / 1000 + secondsToReset),
  };
  return { ...problem(status, 'API rate limit exceeded.'), headers };
}

export class Faults {
  private armed: { fault: Fault; left: number }[] = [];

  add(fault: Fault): void {
    this.armed.push({ fault, left: fault.times ?? 1 });
  }

  clear(): void {
    this.armed = [];
  }

  /** The first fault that applies to a request, used up by one. */
  take(operation: Operation, asset: string | undefined): Fault | undefined {
    const entry = this.armed.find(
      ({ fault, left }) =>
        left > 0 && (fault.on ?? operation) === operation && (fault.asset ?? asset) === asset,
    );
    if (entry) entry.left--;
    return entry?.fault;
  }
}
