import { type Agent, type ClientRequest, type IncomingMessage, request as http } from 'node:http';
import { request as https } from 'node:https';
import { type Environment, ReleaseError } from '@orb/core';
import { agentFor } from '../network/agents';
import { isLoopback } from '../network/proxy';
import { connectionFailure } from '../network/retries';
import { readSmall } from '../release-files';

export interface Outgoing {
  readonly method: string;
  readonly url: URL;
  readonly headers?: Readonly<Record<string, string>>;
  /** Called for each try. A chunk's buffer may be reused once the next is asked for. */
  readonly body?: () => AsyncIterable<Buffer> | Iterable<Buffer>;
}

export interface Reply {
  readonly status: number;
  /** After any redirects. */
  readonly url: URL;
  /** The caller must read or resume it. */
  readonly message: IncomingMessage;
}

const MOST_REDIRECTS = 5;

export function badReply(cause: string): ReleaseError {
  const remedy = 'Check that `repository` names an OCI registry, and any proxy in between.';
  return new ReleaseError('oci-failed', cause, remedy);
}

export function bodyOf({ message, url }: Reply): Promise<Buffer> {
  return readSmall(message, `The reply of ${url.host}`).catch((error: unknown) => {
    throw connectionFailure(error, url.host);
  });
}

async function writeBody(request: ClientRequest, { body }: Outgoing): Promise<void> {
  const closed = new Promise((resolve) => request.once('close', resolve));
  for await (const chunk of body?.() ?? []) {
    if (request.destroyed) return;
    await Promise.race([new Promise((resolve) => request.write(chunk, resolve)), closed]);
  }
  request.end();
}

/** HTTP for one registry, its token server and its storage. */
export class Transport {
  private readonly agents = new Map<string, Agent>();

  constructor(
    private readonly registry: URL,
    private readonly env: Environment,
    private readonly stall: number,
  ) {}

  /** Follows redirects. The credentials go to `owner`, and to no host that a reply names. */
  async send(outgoing: Outgoing, owner: URL, authorization: string | undefined): Promise<Reply> {
    let { url } = outgoing;
    for (let hops = 0; ; hops++) {
      const secret = url.origin === owner.origin &&
        authorization !== undefined && { authorization };
      const headers = { 'user-agent': 'nx-orb-release', ...outgoing.headers, ...secret };
      const message = await this.exchange({ ...outgoing, url, headers });
      const { statusCode: status = 0 } = message;
      if (status < 300 || status >= 400) return { status, url, message };
      message.destroy();
      url = this.resolve(message.headers.location, url);
      // A body may hold credentials too.
      const reads = ['GET', 'HEAD'].includes(outgoing.method);
      if (hops === MOST_REDIRECTS || (!reads && url.origin !== outgoing.url.origin)) {
        throw badReply(`${outgoing.url.host} answered with a redirect that is not safe to follow.`);
      }
    }
  }

  /** A URL that a reply names. Plain http is only for a registry on this machine, to this machine. */
  resolve(text: string | undefined, base: URL): URL {
    const url = text && URL.canParse(text, base.href) ? new URL(text, base) : undefined;
    if (url?.protocol === 'https:') return url;
    if (url?.protocol === 'http:' && isLoopback(url) && isLoopback(this.registry)) return url;
    throw badReply(
      `${base.host} pointed to ${url ? `${url.host} without https` : 'no valid URL'}.`,
    );
  }

  private exchange(outgoing: Outgoing): Promise<IncomingMessage> {
    const { method, url, headers } = outgoing;
    const agent = this.agents.get(url.origin) ?? agentFor(url, this.env);
    this.agents.set(url.origin, agent);
    return new Promise((resolve, reject) => {
      const send = url.protocol === 'https:' ? https : http;
      // The timeout counts silence, so a slow transfer that still moves is left alone.
      const request = send(url, { method, headers, agent, timeout: this.stall });
      request.on('timeout', () => request.destroy(new Error('it stayed silent for too long')));
      request.on('error', (error) => reject(connectionFailure(error, url.host)));
      request.on('response', (message) => {
        message.on('error', () => undefined);
        // A refusal can come before the body is sent, and the rest is then needless.
        message.on('close', () => request.writableEnded || request.destroy());
        resolve(message);
      });
      writeBody(request, outgoing).catch((error: Error) => request.destroy(error));
    });
  }
}
