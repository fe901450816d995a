import { type Environment, ReleaseError, about, oneLine, textOption } from '@orb/core';
import * as v from 'valibot';
import type { DestinationKind } from '../kind';

const KEYS = ['AWS_ACCESS_KEY_ID', 'AWS_SECRET_ACCESS_KEY'];

// On Amazon the bucket and the region become part of the host's name, so they must be plain.
const bucket = v.pipe(
  textOption,
  v.regex(/^[A-Za-z0-9][\w.-]{1,254}$/, 'must be the name of a bucket alone, without "s3://"'),
);
const region = v.pipe(textOption, v.regex(/^[\w-]+$/, 'must be a region, such as "eu-central-1"'));
const endpoint = v.pipe(
  textOption,
  v.regex(/^https?:\/\/[^\s@?#\\]+$/, 'must be an http or https URL without credentials'),
  v.url('must be a URL'),
);
const prefix = v.pipe(
  v.string('must be text'),
  v.regex(
    /^(?!.*\/\/)(?!(.*\/)?\.\.?(\/|$))[^\\\t\r\n]*$/,
    'must be a path such as "orb/releases"',
  ),
);

const entries = {
  type: v.literal('s3'),
  bucket,
  prefix: v.optional(about('Releases go to <prefix>/<tag>/<file>.', prefix)),
  endpoint: v.optional(about('The server, where it is not Amazon or AWS_ENDPOINT_URL.', endpoint)),
  region: v.optional(about("By default AWS_REGION, or the profile's.", region)),
};
const options = v.strictObject(entries);

export type S3Address = v.InferOutput<typeof options>;

function fromEnvironment(
  env: Environment,
  names: readonly string[],
  schema: v.GenericSchema<string>,
): string | undefined {
  const name = names.find((candidate) => env[candidate]);
  if (name === undefined) return undefined;
  const { success, issues } = v.safeParse(schema, env[name]);
  if (success) return env[name];
  throw new ReleaseError('s3-address', `${name} ${issues[0].message}.`, 'Correct it, or unset it.');
}

const ENDPOINT_VARIABLES = ['AWS_ENDPOINT_URL_S3', 'AWS_ENDPOINT_URL'];

function complete(given: S3Address, env: Environment): S3Address {
  const url = given.endpoint ?? fromEnvironment(env, ENDPOINT_VARIABLES, endpoint);
  const where = given.region ?? fromEnvironment(env, ['AWS_REGION', 'AWS_DEFAULT_REGION'], region);
  return {
    type: given.type,
    bucket: given.bucket,
    prefix: given.prefix?.replace(/^\/|\/$/g, '') ?? '',
    ...(url && { endpoint: url.replace(/\/$/, '') }),
    ...(where && { region: where }),
  };
}

export const s3 = {
  options,
  address: v.object(entries),
  locate(given, { env }) {
    const address = complete(given, env);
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
