import { join } from 'node:path';
import { createBucket, keysOf } from './bucket';
import { Daemons, freePorts } from './daemons';

export interface Minio {
  readonly endpoint: string;
  stop(): void;
}

/** MinIO on loopback, with the owner's empty bucket. It is kept from looking for updates. */
export function startMinio(): Minio {
  const daemons = new Daemons();
  const address = `127.0.0.1:${freePorts(1)[0]}`;
  daemons.start(
    'env',
    'MINIO_ROOT_USER=owner',
    `MINIO_ROOT_PASSWORD=${keysOf('owner').AWS_SECRET_ACCESS_KEY}`,
    ...['MINIO_UPDATE=off', 'MINIO_BROWSER=off'],
    ...['minio', 'server', '--quiet', '--address', address],
    ...['--certs-dir', join(daemons.folder, 'certs'), join(daemons.folder, 'data')],
  );
  const endpoint = `http://${address}`;
  daemons.awaitAnswer(endpoint);
  createBucket(endpoint);
  return { endpoint, stop: daemons.stop };
}
