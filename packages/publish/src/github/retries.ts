import { setTimeout } from 'node:timers/promises';
import type { Reporter } from '@orb/core';
import type { Patience } from '../destination';
import { isLoopback } from '../network/proxy';
import { GitHubFailure } from './failures';

/** What GitHub asks for when a rate limit names no time. */
const UNSTATED_WAIT = 60_000;

export function defaultPatience(apiUrl: string): Patience {
  return {
    tries: 5,
    backoff: 1000,
    stall: 30_000,
    rateLimitWait: 300_000,
    writeSpacing: isLoopback(new URL(apiUrl)) ? 0 : 1000,
    sleep: (milliseconds) => setTimeout(milliseconds),
  };
}

/**
 * Repeats an operation through transient failures and rate limits. What it finally throws is no
 * longer transient, so operations that nest do not multiply their tries.
 */
export async function withRetries<T>(
  patience: Patience,
  reporter: Reporter,
  operation: (isRetry: boolean) => Promise<T>,
): Promise<T> {
  let [failures, limits, waited] = [0, 0, 0];
  for (;;) {
    try {
      return await operation(failures + limits > 0);
    } catch (error) {
      if (!(error instanceof GitHubFailure)) throw error;
      const { transient, rateLimit } = error.facts;
      if (!transient && !rateLimit) throw error;
      const pause = rateLimit
        ? Math.max(1000, rateLimit.wait ?? UNSTATED_WAIT * 2 ** limits)
        : patience.backoff * 2 ** failures;
      if (rateLimit) waited += pause;
      const tries = rateLimit ? ++limits : ++failures;
      if (tries >= patience.tries || waited > patience.rateLimitWait) {
        const count = failures + limits > 1 ? ` (tried ${failures + limits} times)` : '';
        throw new GitHubFailure(error.code, error.message + count, error.remedy);
      }
      reporter.warn(`${error.message} Trying again in ${Math.ceil(pause / 1000)} s.`);
      await patience.sleep(pause);
    }
  }
}
