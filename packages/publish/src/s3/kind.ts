import { oneLine } from '@orb/core';
import * as v from 'valibot';
import type { DestinationKind } from '../kind';
import { ENDPOINT_VARIABLES, type S3Address, entries, s3Address } from './address';

const KEYS = ['AWS_ACCESS_KEY_ID', 'AWS_SECRET_ACCESS_KEY'];

export const s3 = {
  options: v.strictObject(entries),
  address: v.object(entries),
  locate(given, { env }) {
    const address = s3Address(given, env);
    const root = `${address.endpoint ?? 's3:/'}/${address.bucket}`;
    const label = address.prefix ? `${root}/${address.prefix}` : root;
    return {
      address,
      label,
      open: async (options) =>
        new (await import('./s3-destination')).S3Destination(address, root, options),
    };
  },
  trust({ endpoint }, configured, env) {
    const originOf = (url = ''): string | false => URL.canParse(url) && new URL(url).origin;
    const named = [
      ...ENDPOINT_VARIABLES.map((name) => env[name]),
      ...configured.map((own) => own.endpoint),
    ];
    if (!endpoint || named.map(originOf).includes(originOf(endpoint))) return { sendToken: true };
    const warning = `${oneLine(endpoint)} gets no credentials, since only the lock file names it. Set AWS_ENDPOINT_URL to it if it needs them.`;
    return { sendToken: false, ...((env.AWS_ACCESS_KEY_ID || env.AWS_PROFILE) && { warning }) };
  },
  pipeline: ({ endpoint, region }) => ({
    secrets: KEYS,
    ...(!endpoint && { awsRole: { region } }),
  }),
} satisfies DestinationKind<S3Address, S3Address>;
