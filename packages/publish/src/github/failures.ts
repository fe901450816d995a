import { ReleaseError } from '@orb/core';
import * as v from 'valibot';

export type Headers = Readonly<Record<string, string | string[] | number | undefined>>;

export interface FailureFacts {
  /** Absent where no reply came. */
  readonly status?: number;
  /** The same request may work later. */
  readonly transient?: boolean;
  /** Set on a rate limit: the milliseconds that GitHub asks for, if it says. */
  readonly rateLimit?: { readonly wait: number | undefined };
  readonly alreadyExists?: boolean;
}

/** Holds text and plain facts only, never the request, so that no dump of it can show a token. */
export class GitHubFailure extends ReleaseError {
  constructor(
    code: string,
    message: string,
    remedy: string,
    readonly facts: FailureFacts = {},
  ) {
    super(code, message, remedy);
  }
}

export function hasStatus(error: unknown, ...statuses: number[]): error is GitHubFailure {
  return error instanceof GitHubFailure && statuses.includes(error.facts.status ?? 0);
}

/** `undefined` where GitHub answers 404. */
export async function unlessNotFound<T>(work: Promise<T>): Promise<T | undefined> {
  try {
    return await work;
  } catch (error) {
    if (hasStatus(error, 404)) return undefined;
    throw error;
  }
}

export function unavailable(message: string, facts: FailureFacts = {}): GitHubFailure {
  const remedy = "Check GitHub's status, the network and HTTPS_PROXY, then run the command again.";
  return new GitHubFailure('github-unavailable', message, remedy, { transient: true, ...facts });
}

export function badReply(message: string): GitHubFailure {
  const remedy = "Check that `apiUrl` is GitHub's API, and that no proxy rewrites its replies.";
  return new GitHubFailure('github-bad-reply', message, remedy);
}

const errorBody = v.object({
  message: v.string(),
  errors: v.fallback(v.array(v.unknown()), []),
});

/** GitHub's own words. Anything else, such as a gateway's HTML page, is left out. */
function explanation(body: unknown): string {
  const parsed = v.safeParse(errorBody, body);
  if (!parsed.success) return '';
  const { message, errors } = parsed.output;
  return [message, ...errors.map((error) => JSON.stringify(error))].join(' ');
}

function rateLimitWait(headers: Headers): number | undefined {
  const retryAfter = Number(headers['retry-after']);
  if (Number.isFinite(retryAfter)) return retryAfter * 1000;
  const reset = Number(headers['x-ratelimit-reset']);
  if (String(headers['x-ratelimit-remaining']) !== '0' || !Number.isFinite(reset)) return undefined;
  // The reset time is on GitHub's clock, which this machine's may not match.
  return (reset + 1) * 1000 - (Date.parse(String(headers.date)) || Date.now());
}

export function failureOfReply(
  action: string,
  reply: { status: number; headers: Headers; data: unknown },
  redact: (text: string) => string,
): GitHubFailure {
  const { status, headers } = reply;
  const words = redact(explanation(reply.data)).replace(/\p{Cc}+/gu, ' ');
  const message = `GitHub answered ${status} when asked to ${action}${words ? `: ${words.slice(0, 500)}` : '.'}`;
  const failure = (code: string, remedy: string, facts?: FailureFacts): GitHubFailure =>
    new GitHubFailure(code, message, remedy, { status, ...facts });

  const wait = rateLimitWait(headers);
  if (status === 429 || (status === 403 && (wait !== undefined || /rate limit/i.test(words)))) {
    const when = wait === undefined ? 'later' : `in ${Math.max(1, Math.ceil(wait / 60_000))} min`;
    const remedy = `Run the command again ${when}. The limit is far lower without GITHUB_TOKEN.`;
    return failure('github-rate-limit', remedy, { rateLimit: { wait } });
  }
  if (status >= 500 || status === 408) return unavailable(message, { status });
  switch (status) {
    case 401:
      return failure(
        'github-token',
        'Set GITHUB_TOKEN or GH_TOKEN to a valid token for this host.',
      );
    case 403:
      return failure(
        'github-forbidden',
        'Use a token with the rights for this. Publishing needs `contents: write`.',
      );
    case 404:
      return failure(
        'github-not-found',
        "Check the repository's name, and that GITHUB_TOKEN has access to it: GitHub hides what a token may not use.",
      );
    default:
      return failure('github-refused', 'Correct what GitHub names, then run the command again.', {
        alreadyExists: words.includes('already_exists'),
      });
  }
}
