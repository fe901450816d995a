import type { Readable } from 'node:stream';
import { Octokit } from '@octokit/core';
import { RequestError } from '@octokit/request-error';
import { LIMITS, ReleaseError, type Reporter, hasCode } from '@orb/core';
import * as v from 'valibot';
import { type GitHubAddress, checkGitHubAddress, describeAddress } from './address';
import type { DestinationOptions, Patience } from '../destination';
import { badReply, failureOfReply } from './failures';
import { Quota } from './quota';
import { defaultPatience, withRetries } from './retries';
import { type Outgoing, Transport } from './transport';

export interface Call<T> {
  /** Completes "when asked to …". */
  readonly action: string;
  readonly method?: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  /** Below the repository and already encoded, or a whole URL that GitHub gave. */
  readonly path: string;
  readonly data?: object;
  readonly headers?: Record<string, string>;
  readonly reply: v.GenericSchema<unknown, T>;
}

const USER_AGENT = 'nx-orb-release';
const MOST_PAGES = 1000;

/** One repository's REST API, with checked replies and our own errors. */
export class GitHubApi {
  readonly address: GitHubAddress;
  readonly quota = new Quota();
  readonly transport: Transport;
  readonly reporter: Reporter;
  readonly patience: Patience;
  /** The repository, for messages. */
  readonly place: string;
  private readonly root: string;
  private readonly octokit: Octokit;
  private nextTurn = 0;

  constructor(unchecked: GitHubAddress, options: DestinationOptions) {
    const address = checkGitHubAddress(unchecked.repository, unchecked.apiUrl);
    const { env, sendToken = true } = options;
    this.address = address;
    this.reporter = options.reporter;
    this.patience = { ...defaultPatience(address.apiUrl), ...options.patience };
    this.place = describeAddress(address);
    this.root = `${address.apiUrl}/repos/${address.repository}`;
    this.transport = new Transport(address.apiUrl, env, sendToken, this.patience.stall);
    const fetch = (url: string, init: Omit<Outgoing, 'url'>): Promise<Response> =>
      this.fetch({ ...init, url });
    const log = { warn: (message: string) => this.reporter.warn(this.transport.redact(message)) };
    this.octokit = new Octokit({ userAgent: USER_AGENT, request: { fetch, log } });
  }

  requireToken(purpose: string): void {
    if (this.transport.hasToken) return;
    throw new ReleaseError(
      'github-token',
      `A token is needed to ${purpose} ${this.place}.`,
      'Set GITHUB_TOKEN or GH_TOKEN. In a workflow, pass `secrets.GITHUB_TOKEN` under `env`.',
    );
  }

  retrying<T>(operation: (isRetry: boolean) => Promise<T>): Promise<T> {
    return withRetries(this.patience, this.reporter, operation).catch((error: unknown) => {
      if (hasCode(error, 'github-rate-limit')) this.quota.noteRefusal();
      throw error;
    });
  }

  /**
   * Awaited before each write, to stay under the secondary rate limits. It is apart from the write
   * so that a last check can come after the wait.
   */
  async writeTurn(): Promise<void> {
    const now = performance.now();
    const wait = Math.max(0, this.nextTurn - now);
    this.nextTurn = now + wait + this.patience.writeSpacing;
    if (wait > 0) await this.patience.sleep(wait);
    this.quota.noteWrite();
  }

  /** Sends the request exactly once. */
  async once<T>(call: Call<T>): Promise<T> {
    return (await this.exchange(call)).data;
  }

  /** For requests that are safe to repeat. */
  call<T>(call: Call<T>): Promise<T> {
    return this.retrying(async () => {
      if (call.method && call.method !== 'GET') await this.writeTurn();
      return this.once(call);
    });
  }

  /** A list, a page at a time and only as far as it is read. `reply` describes one item. */
  async *pages<T>(call: Call<T>): AsyncGenerator<T[]> {
    const seen = new Set<string>();
    let path: string | undefined = `${call.path}${call.path.includes('?') ? '&' : '?'}per_page=100`;
    while (path !== undefined) {
      if (seen.has(path) || seen.add(path).size > MOST_PAGES) {
        throw badReply(`GitHub's pages never ended when asked to ${call.action}.`);
      }
      const page: Call<T[]> = { action: call.action, path, reply: v.array(call.reply) };
      const { data, link } = await this.retrying(() => this.exchange(page));
      yield data;
      path = /<([^<>]+)>; *rel="next"/.exec(link)?.[1];
    }
  }

  async list<T extends { id: number }>(call: Call<T>): Promise<T[]> {
    // A list that grows while it is read repeats items.
    const items = new Map<number, T>();
    for await (const page of this.pages(call)) for (const item of page) items.set(item.id, item);
    return [...items.values()];
  }

  /** Starts one download. Octokit would gather it in memory or wrap it in a web stream. */
  async download(action: string, path: string): Promise<Readable> {
    const headers = { accept: 'application/octet-stream', 'user-agent': USER_AGENT };
    const reply = await this.transport.send({ method: 'GET', url: this.root + path, headers });
    if (reply.statusCode === 200) return reply.body;
    const text = (await this.gather(reply.body)).toString();
    const data = v.parse(v.fallback(v.pipe(v.string(), v.parseJson()), ''), text);
    const failed = { status: reply.statusCode, headers: reply.headers, data };
    throw failureOfReply(action, failed, this.transport.redact);
  }

  private async exchange<T>(call: Call<T>): Promise<{ data: T; link: string }> {
    const reply = await this.octokit
      .request({
        method: call.method ?? 'GET',
        // As a variable, so that Octokit does not take parts of the URL for placeholders.
        url: '{+target}',
        baseUrl: '',
        target: /^(\/|$)/.test(call.path) ? this.root + call.path : call.path,
        headers: { accept: 'application/vnd.github+json', ...call.headers },
        ...(call.data && { data: call.data }),
      })
      .catch((error: unknown) => {
        if (!(error instanceof RequestError)) throw this.transport.explain(error);
        if (!error.response) throw this.transport.explain(error.cause);
        throw failureOfReply(call.action, error.response, this.transport.redact);
      });
    const result = v.safeParse(call.reply, reply.data, { abortEarly: true });
    if (result.success) return { data: result.output, link: reply.headers.link ?? '' };
    const where = v.getDotPath(result.issues[0]) ?? 'the top level';
    throw badReply(`GitHub's reply, when asked to ${call.action}, is malformed at ${where}.`);
  }

  private async fetch(outgoing: Outgoing): Promise<Response> {
    const reply = await this.transport.send(outgoing);
    this.quota.noteReply(reply.headers);
    const bytes = await this.gather(reply.body);
    const headers = Object.entries(reply.headers).map(([name, value]) => [name, String(value)]);
    return new Response(bytes.length > 0 ? bytes : null, { status: reply.statusCode, headers });
  }

  private async gather(body: AsyncIterable<Buffer>): Promise<Buffer> {
    const chunks: Buffer[] = [];
    let size = 0;
    try {
      for await (const chunk of body) {
        size += chunk.length;
        if (size > LIMITS.apiReplyBytes) {
          const limit = LIMITS.apiReplyBytes / 1024 / 1024;
          throw badReply(`A reply from ${this.place} is over the limit of ${limit} MiB.`);
        }
        chunks.push(chunk);
      }
    } catch (error) {
      throw this.transport.explain(error);
    }
    return Buffer.concat(chunks);
  }
}
