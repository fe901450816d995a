import { RECORD_FILE, ReleaseError } from '@orb/core';
import type { Headers } from './failures';
import type { Release } from './replies';

const HOUR = 3_600_000;
/** GitHub allows 500 and does not say how many are used. The rest is for retries and clean-up. */
const WRITES_AN_HOUR = 480;
const MOST = 0.9;

/** One for each file, one to make the draft and one to publish it. */
function writesFor(files: number): number {
  return files + 2;
}

/** What is left of GitHub's two hourly limits, on requests and on writes. */
export class Quota {
  /** The time of each write, oldest first. */
  private writes: number[] = [];
  private requests: { limit: number; left: number; resetAt: number } | undefined;
  private refusedAt = -Infinity;

  noteWrite(): void {
    this.writes.push(Date.now());
  }

  /** Earlier runs drew on the same limit, and their releases show by how much. */
  noteEarlierRuns(releases: readonly Release[]): void {
    const earlier = releases.flatMap(({ assets, published_at }) =>
      published_at && assets.some(({ name }) => name === RECORD_FILE)
        ? Array<number>(writesFor(assets.length)).fill(Date.parse(published_at))
        : [],
    );
    this.writes = [...earlier, ...this.writes].sort((a, b) => a - b);
  }

  noteReply(headers: Headers): void {
    const stated = (name: string): number => Number(headers[`x-ratelimit-${name}`]);
    const [limit, left, reset] = [stated('limit'), stated('remaining'), stated('reset')];
    // GraphQL has a limit of its own.
    if (Number.isNaN(limit + left + reset) || headers['x-ratelimit-resource'] === 'graphql') return;
    // The reset time is on GitHub's clock, which this machine's may not match.
    const skew = Date.now() - (Date.parse(String(headers.date)) || Date.now());
    this.requests = { limit, left, resetAt: (reset + 1) * 1000 + skew };
  }

  /** GitHub went on refusing for longer than one operation waits. */
  noteRefusal(): void {
    this.refusedAt = Date.now();
  }

  /**
   * The milliseconds until a release of so many files fits within both limits. One that is too
   * large ever to fit needs most of each, since waiting for more would stop it for good.
   */
  waitFor(files: number): number {
    const writes = Math.min(writesFor(files), WRITES_AN_HOUR * MOST);
    const mustExpire = this.writes.at(writes - WRITES_AN_HOUR - 1) ?? -Infinity;
    const { limit = 0, left = 0, resetAt = 0 } = this.requests ?? {};
    // Where GitHub states no digests, each file is read back.
    const lacksRequests = left < Math.min(2 * files + 20, limit * MOST);
    const readyAt = Math.max(mustExpire + HOUR, this.refusedAt + HOUR, lacksRequests ? resetAt : 0);
    return Math.max(0, readyAt - Date.now());
  }
}

export function outOfQuota(tag: string, place: string, wait: number): ReleaseError {
  return new ReleaseError(
    'github-quota',
    `${tag} was left for a later run: it would pass the hourly limit of ${place}.`,
    `Nothing of it was stored or tagged. Run the command again in ${Math.ceil(wait / 60_000)} min, and it goes on from here.`,
  );
}
