import { type Environment, ReleaseError, about, oneLine, textOption } from '@orb/core';
import * as v from 'valibot';

// On Amazon the bucket and the region become part of the host's name, so they must be plain.
const bucket = v.pipe(
  textOption,
  v.regex(/^[A-Za-z0-9][\w.-]{1,254}$/, 'must be the name of a bucket alone, without "s3://"'),
);
const region = v.pipe(textOption, v.regex(/^[\w-]+$/, 'must be a region, such as "eu-central-1"'));
const endpoint = v.pipe(
  textOption,
  v.regex(/^https?:\/\/[^\s@?#\\]+$/, 'must be an http or https URL without credentials'),
);
const prefix = v.pipe(
  v.string('must be text'),
  v.regex(
    /^(?!.*\/\/)(?!(.*\/)?\.\.?(\/|$))[^\\\t\r\n]*$/,
    'must be a path such as "orb/releases"',
  ),
);

export const entries = {
  type: v.literal('s3'),
  bucket,
  prefix: v.optional(about('Releases go to <prefix>/<tag>/<file>.', prefix)),
  endpoint: v.optional(about('The server, where it is not Amazon or AWS_ENDPOINT_URL.', endpoint)),
  region: v.optional(about("By default AWS_REGION, or the profile's.", region)),
};

export type S3Address = v.InferOutput<v.ObjectSchema<typeof entries, undefined>>;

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

export const ENDPOINT_VARIABLES = ['AWS_ENDPOINT_URL_S3', 'AWS_ENDPOINT_URL'];

/** Fills in what the options leave to the environment. */
export function s3Address(given: S3Address, env: Environment): S3Address {
  const url = given.endpoint ?? fromEnvironment(env, ENDPOINT_VARIABLES, endpoint);
  if (url && !URL.canParse(url)) {
    throw new ReleaseError(
      's3-address',
      `The endpoint ${oneLine(url)} is not a URL.`,
      'Correct it.',
    );
  }
  const where = given.region ?? fromEnvironment(env, ['AWS_REGION', 'AWS_DEFAULT_REGION'], region);
  return {
    type: given.type,
    bucket: given.bucket,
    prefix: given.prefix?.replace(/^\/|\/$/g, '') ?? '',
    ...(url && { endpoint: url.replace(/\/$/, '') }),
    ...(where && { region: where }),
  };
}
