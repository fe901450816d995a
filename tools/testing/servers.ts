import { randomBytes } from 'node:crypto';
import { S3 } from '@aws-sdk/client-s3';
import type { Destination, DestinationAddress, DestinationOptions } from '@orb/publish';
import { beforeEach, onTestFinished } from 'vitest';
import { keysOf } from '../servers/bucket';
import { type LoopbackServer, type Relay, startRelay } from '../servers/relay';
import { requireThat } from './programs';
import { openDestination } from './publishing';
import { recordingReporter } from './reporter';

export { BUCKET, keysOf } from '../servers/bucket';
export { startMinio } from '../servers/minio';
export { startRegistry } from '../servers/registry';
export * from '../servers/relay';
export * from '../servers/token-server';

/** The servers that tools/servers/set-up.ts started. */
export const S3_ENDPOINT = process.env.ORB_TEST_S3 ?? '';
export const REGISTRY = process.env.ORB_TEST_REGISTRY ?? '';

export function requireServers(): void {
  beforeEach((context) =>
    requireThat(context, S3_ENDPOINT !== '', 'Run .ci/install-servers for Ceph and a registry'),
  );
}

export function freshName(): string {
  return `t${randomBytes(5).toString('hex')}`;
}

export async function forTest<T extends LoopbackServer>(starting: Promise<T>): Promise<T> {
  const server = await starting;
  onTestFinished(() => void server.close());
  return server;
}

export function relayForTest(upstream: string): Promise<Relay> {
  return forTest(startRelay(upstream));
}

/**
 * Has a relay list tags in pages, as hosted registries do and the one in the tests does not. The
 * `others` are listed beside the tags that the registry really holds. The specification lets a
 * registry leave out the link to the next page.
 */
export function pageTags(
  relay: Relay,
  host: string,
  others: readonly string[],
  links = true,
): void {
  relay.rule = async ({ path }) => {
    const { pathname, searchParams } = new URL(path, relay.url);
    if (!pathname.endsWith('/tags/list')) return undefined;
    const real = (await (await fetch(`http://${host}${pathname}`)).json()) as { tags?: string[] };
    const [n, last] = [Number(searchParams.get('n')), searchParams.get('last') ?? ''];
    const rest = [...(real.tags ?? []), ...others].filter((tag) => tag > last).sort();
    const headers =
      links && rest.length > n ? { link: `<?n=${n}&last=${rest[n - 1]}>; rel="next"` } : {};
    return { status: 200, headers, body: JSON.stringify({ tags: rest.slice(0, n) }) };
  };
}

/** The tags that so many releases leave in a registry that does not delete. */
export function pastTags(releases: number): string[] {
  return Array.from({ length: releases }, (_, index) => `v0.1.${index}_KK`).flatMap(
    (version, index) => [version, `pending-${1e12 + index}-${'0'.repeat(12)}-${version}`],
  );
}

/** A destination that does not pause between tries. */
export function openImpatient(
  address: DestinationAddress,
  options: Partial<DestinationOptions> = {},
): Promise<Destination> {
  const patience = { sleep: () => Promise.resolve(), ...options.patience };
  return openDestination(address, { env: {}, reporter: recordingReporter(), ...options, patience });
}

/** The bucket's owner, past the destination. */
export function ownerClient(endpoint = S3_ENDPOINT): S3 {
  const { AWS_ACCESS_KEY_ID: accessKeyId = '', AWS_SECRET_ACCESS_KEY: secretAccessKey = '' } =
    keysOf('owner');
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = 'true';
  return new S3({
    endpoint,
    region: 'us-east-1',
    credentials: { accessKeyId, secretAccessKey },
    forcePathStyle: true,
    requestChecksumCalculation: 'WHEN_REQUIRED',
  });
}
