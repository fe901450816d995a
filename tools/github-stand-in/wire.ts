import { createHash } from 'node:crypto';
import { once } from 'node:events';
import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Reply } from './exchange';
import type { Content } from './state';

/** Listens on a free loopback port, and returns it. */
export async function listen(server: Server): Promise<number> {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return (server.address() as AddressInfo).port;
}

/** `undefined` if the client went away before the end. */
export async function receive(
  request: IncomingMessage,
  keepBytes: boolean,
): Promise<Content | undefined> {
  const hash = createHash('sha256');
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of request as AsyncIterable<Buffer>) {
      hash.update(chunk);
      size += chunk.length;
      if (keepBytes) chunks.push(chunk);
    }
  } catch {
    return undefined;
  }
  return { bytes: Buffer.concat(chunks), size, sha256: hash.digest('hex') };
}

export function send(response: ServerResponse, reply: Reply, halfway?: 'cut' | 'freeze'): void {
  const isJson = reply.json !== undefined;
  const bytes = isJson ? Buffer.from(JSON.stringify(reply.json)) : (reply.bytes ?? Buffer.alloc(0));
  response.writeHead(reply.status, {
    'content-type': isJson ? 'application/json; charset=utf-8' : 'application/octet-stream',
    ...(reply.status !== 204 && { 'content-length': bytes.length }),
    ...reply.headers,
  });
  if (!halfway) return void response.end(bytes);
  response.write(bytes.subarray(0, bytes.length >> 1), () => {
    if (halfway === 'cut') response.socket?.end();
  });
}
