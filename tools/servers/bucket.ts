import { execFileSync } from 'node:child_process';

export const BUCKET = 'releases';

/** The environment of a client. `reader` may do nothing until a bucket's policy allows it. */
export function keysOf(user: 'owner' | 'reader'): Record<string, string> {
  return {
    AWS_ACCESS_KEY_ID: user,
    AWS_SECRET_ACCESS_KEY: `made-up-secret-of-${user}`,
    AWS_REGION: 'us-east-1',
    AWS_EC2_METADATA_DISABLED: 'true',
  };
}

/** Makes the owner's empty bucket. */
export function createBucket(endpoint: string): void {
  execFileSync('curl', [
    ...['-qsSf', '--noproxy', '*', '-X', 'PUT', `${endpoint}/${BUCKET}`],
    ...['--aws-sigv4', 'aws:amz:us-east-1:s3', '-H', 'x-amz-content-sha256: UNSIGNED-PAYLOAD'],
    ...['--user', `owner:${keysOf('owner').AWS_SECRET_ACCESS_KEY}`],
  ]);
}
