import type { Reply } from './exchange';
import { hourlyRateLimit, secondaryRateLimit } from './faults';
import type { Settings } from './state';

const SECONDS_TO_RESET = 1800;

/** GitHub states what is left of the limit on requests, and nothing of the one on writes. */
export class HourlyLimits {
  private requests = 0;
  private writes = 0;
  /** How many requests a limit has turned away. */
  refused = 0;

  constructor(private readonly settings: Settings) {}

  newHour(): void {
    this.requests = this.writes = 0;
  }

  apply(method: string, answer: () => Reply): Reply {
    const { requestsAnHour, writesAnHour } = this.settings;
    if (++this.requests > requestsAnHour) return this.refuse(hourlyRateLimit(SECONDS_TO_RESET));
    if (method !== 'GET' && ++this.writes > writesAnHour)
      return this.refuse(secondaryRateLimit(SECONDS_TO_RESET));
    const reply = answer();
    if (requestsAnHour === Infinity) return reply;
    const headers = {
      ...reply.headers,
      'x-ratelimit-limit': String(requestsAnHour),
      'x-ratelimit-remaining': String(requestsAnHour - this.requests),
      'x-ratelimit-reset': String(Math.floor(Date.now() / 1000) + SECONDS_TO_RESET),
    };
    return { ...reply, headers };
  }

  private refuse(reply: Reply): Reply {
    this.refused++;
    return reply;
  }
}
