import type { Readable } from 'node:stream';
import { type Environment, ReleaseError, messageOf, redact } from '@orb/core';
import { Agent, type Dispatcher, Pool, ProxyAgent, request } from 'undici';
import { isLoopback, proxyFor } from '../network/proxy';
import { GitHubFailure, badReply, unavailable } from './failures';

export interface Outgoing {
  readonly method: string;
  readonly url: string;
  readonly headers: Readonly<Record<string, string>>;
  readonly body?: string | Readable | undefined;
}

const MOST_REDIRECTS = 5;

/** One HTTP exchange at a time. It is the only holder of the token, and decides who is sent it. */
export class Transport {
  private readonly dispatchers = new Map<string | undefined, Dispatcher>();
  private readonly api: URL;
  readonly #token: string | undefined;
  readonly #env: Environment;

  constructor(
    apiUrl: string,
    env: Environment,
    sendToken: boolean,
    private readonly stall: number,
  ) {
    this.api = new URL(apiUrl);
    this.#env = env;
    this.#token = sendToken ? env.GITHUB_TOKEN?.trim() || env.GH_TOKEN?.trim() : undefined;
  }

  get hasToken(): boolean {
    return Boolean(this.#token);
  }

  readonly redact = (text: string): string => redact(text, [this.#token]);

  /** Follows redirects. The caller must consume or destroy the reply's body. */
  async send(outgoing: Outgoing): Promise<Dispatcher.ResponseData> {
    let url = this.ownUrl(outgoing.url);
    let trusted = true;
    for (let hops = 0; ; hops++) {
      const reply = await this.exchange(url, outgoing, trusted);
      const { statusCode: status, headers } = reply;
      if (status < 300 || status >= 400) return reply;
      await reply.body.dump().catch(() => undefined);
      const location = String(headers.location ?? 'invalid:');
      const next = URL.canParse(location, url.href) ? new URL(location, url) : undefined;
      // Only the API's notice of a renamed repository keeps the token; a download's 302 never does.
      trusted &&= next?.origin === this.api.origin && [301, 307, 308].includes(status);
      const secure = next?.protocol === 'https:' || next?.protocol === url.protocol;
      const repeatable =
        outgoing.method === 'GET' || (trusted && typeof outgoing.body !== 'object');
      if (!next || !secure || !repeatable || hops === MOST_REDIRECTS) {
        throw badReply(`${url.host} answered with a redirect that is not safe to follow.`);
      }
      url = next;
    }
  }

  /** A failure of the connection itself, in words. */
  explain(error: unknown, host = this.api.host): ReleaseError {
    if (error instanceof ReleaseError) return error;
    const code = error instanceof Error && 'code' in error ? String(error.code) : '';
    const message = this.redact(`The connection to ${host} failed: ${messageOf(error) || code}.`);
    if (!/CERT|SIGNATURE/.test(code)) return unavailable(message);
    const remedy = 'If the host uses a private authority, name its file in NODE_EXTRA_CA_CERTS.';
    return new GitHubFailure('github-certificate', message, remedy);
  }

  /** Replies name URLs for uploads and further pages; only GitHub's own hosts are accepted. */
  private ownUrl(text: string): URL {
    const url = URL.canParse(text) ? new URL(text) : undefined;
    const uploads = `${this.api.protocol}//uploads.${this.api.host.replace(/^api\./, '')}`;
    if (url && (url.origin === this.api.origin || url.origin === uploads)) return url;
    throw new GitHubFailure(
      'github-foreign-host',
      this.redact(
        `${this.api.host} pointed to ${url?.host ?? 'an invalid URL'}, which is not its own.`,
      ),
      'Set `apiUrl` to the address that the server itself uses. Nothing was sent to the other host.',
    );
  }

  private async exchange(
    url: URL,
    { method, headers, body }: Outgoing,
    trusted: boolean,
  ): Promise<Dispatcher.ResponseData> {
    const token = trusted ? this.#token : undefined;
    if (token && url.protocol !== 'https:' && !isLoopback(url)) {
      throw new ReleaseError(
        'github-address',
        `The token is not sent to ${url.host} over plain http.`,
        'Give the github destination an https `apiUrl`.',
      );
    }
    if (token && !/^[!-~]+$/.test(token)) {
      throw new ReleaseError(
        'github-token',
        'The GitHub token holds characters that no token has.',
        'Set GITHUB_TOKEN or GH_TOKEN to the token alone.',
      );
    }
    try {
      // Not fetch: it keeps a copy of a streamed body in case it must send it again.
      return await request(url, {
        dispatcher: this.dispatcherFor(url),
        method: method as Dispatcher.HttpMethod,
        headers: token ? { ...headers, authorization: `Bearer ${token}` } : headers,
        body,
        // Both count silence, so a slow transfer that still moves is left alone.
        headersTimeout: this.stall,
        bodyTimeout: this.stall,
      });
    } catch (error) {
      throw this.explain(error, url.host);
    }
  }

  private dispatcherFor(url: URL): Dispatcher {
    const proxy = proxyFor(url, this.#env);
    let dispatcher = this.dispatchers.get(proxy);
    if (!dispatcher) {
      const connect = { timeout: this.stall };
      dispatcher = proxy
        ? new ProxyAgent({
            uri: proxy,
            proxyTls: connect,
            requestTls: connect,
            clientFactory: (origin, options) =>
              new Pool(origin, { ...options, headersTimeout: this.stall }),
          })
        : new Agent({ connect });
      this.dispatchers.set(proxy, dispatcher);
    }
    return dispatcher;
  }
}
