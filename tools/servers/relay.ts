import { once } from 'node:events';
import {
  Agent,
  type IncomingHttpHeaders,
  type RequestListener,
  createServer,
  request,
} from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';

export interface LoopbackServer {
  /** With its port. */
  readonly host: string;
  readonly url: string;
  close(): void;
}

export async function serve(listener: RequestListener): Promise<LoopbackServer> {
  const server = createServer({ keepAliveTimeout: 0 }, listener).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const host = `127.0.0.1:${(server.address() as AddressInfo).port}`;
  return { host, url: `http://${host}`, close: () => server.close().closeAllConnections() };
}

/** A rule may change it before it is passed on. */
export interface Relayed {
  readonly method: string;
  readonly path: string;
  readonly headers: IncomingHttpHeaders;
  body: Buffer;
}

export interface Answer {
  readonly status: number;
  readonly headers?: IncomingHttpHeaders;
  readonly body?: Buffer | string;
}

/**
 * - an answer: sent in place of the server's;
 * - `drop`: the connection closes, and the server never sees the request;
 * - `lose`: the server carries it out, and the connection closes without a reply;
 * - `cut`: the connection closes after half of the reply.
 */
export type Effect = Answer | 'drop' | 'lose' | 'cut' | undefined;

export interface Relay extends LoopbackServer {
  readonly requests: Relayed[];
  rule: (request: Relayed) => Effect | Promise<Effect>;
}

/** Stands before a real server on loopback, to count requests and to make them go wrong. */
export async function startRelay(upstream: string): Promise<Relay> {
  const agent = new Agent({ keepAlive: true });
  const { hostname, port } = new URL(upstream);
  const pass = ({ method, path, headers, body }: Relayed): Promise<Answer> =>
    new Promise((resolve, reject) => {
      request({ hostname, port, method, path, headers, agent }, (reply) => {
        const head = { status: reply.statusCode ?? 502, headers: reply.headers };
        buffer(reply).then((body) => resolve({ ...head, body }), reject);
      })
        .on('error', reject)
        .end(body);
    });
  const server = await serve((incoming, response) => {
    const answer = async (): Promise<unknown> => {
      const { method = 'GET', url: path = '/', headers } = incoming;
      const relayed = { method, path, headers, body: await buffer(incoming) };
      relay.requests.push(relayed);
      const effect = await relay.rule(relayed);
      if (effect === 'drop') return response.destroy();
      const { body = '', ...head } = typeof effect === 'object' ? effect : await pass(relayed);
      if (effect === 'lose') return response.destroy();
      response.writeHead(head.status, head.headers);
      if (effect !== 'cut' || body.length === 0) return response.end(body);
      return response.write(body.slice(0, body.length / 2), () => response.destroy());
    };
    answer().catch(() => response.destroy());
  });
  const relay: Relay = {
    ...server,
    requests: [],
    rule: () => undefined,
    close: () => [server.close(), agent.destroy()],
  };
  return relay;
}
