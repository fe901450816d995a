import { createServer } from 'node:http';
import { connect } from 'node:net';
import type { Duplex } from 'node:stream';
import { listen } from './wire';

export interface LoopbackProxy {
  readonly url: string;
  /** The `host:port` of each tunnel asked for, and the credentials shown for it. */
  readonly tunnels: { target: string; authorization: string | undefined }[];
  close(): void;
}

/** A CONNECT proxy that reaches 127.0.0.1 and nothing else. */
export async function startLoopbackProxy(): Promise<LoopbackProxy> {
  const tunnels: LoopbackProxy['tunnels'] = [];
  const sockets: Duplex[] = [];
  const server = createServer((_, response) => response.writeHead(405).end());
  server.on('connect', ({ url: target = '', headers }, client) => {
    tunnels.push({ target, authorization: headers['proxy-authorization'] });
    sockets.push(client.on('error', () => client.destroy()));
    const [host, port] = target.split(':');
    if (host !== '127.0.0.1') return void client.end('HTTP/1.1 403 Forbidden\r\n\r\n');
    const upstream = connect(Number(port), host, () => {
      client.write('HTTP/1.1 200 OK\r\n\r\n');
      client.pipe(upstream).pipe(client);
    });
    sockets.push(upstream.on('error', () => client.destroy()));
  });
  return {
    url: `http://127.0.0.1:${await listen(server)}`,
    tunnels,
    close() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}
