import { about, textOption } from '@orb/core';
import * as v from 'valibot';
import type { DestinationKind } from '../kind';
import { REPOSITORY, splitRepository } from './address';

const repository = v.pipe(
  textOption,
  v.regex(
    REPOSITORY,
    'must be a host and a path in lower case without a tag, such as "registry.example.com/acme"',
  ),
);

const entries = {
  type: v.literal('oci'),
  repository: about('Releases go to <repository>/<component>:v<version>.', repository),
};
const options = v.strictObject(entries);

export type OciAddress = v.InferOutput<typeof options>;

const hostOf = (address: OciAddress): string => splitRepository(address.repository).host;

export const oci = {
  options,
  address: v.object(entries),
  locate: ({ type, repository }) => ({
    address: { type, repository },
    label: repository,
    open: async (options) =>
      new (await import('./oci-destination')).OciDestination(repository, options),
  }),
  // Credentials that are filed under a host's name reach it either way, so there is no warning.
  trust: (address, configured) => ({ sendToken: configured.map(hostOf).includes(hostOf(address)) }),
  pipeline: (address) =>
    hostOf(address) === 'ghcr.io' ? { jobToken: 'packages' } : { secrets: ['DOCKER_AUTH_CONFIG'] },
} satisfies DestinationKind<OciAddress, OciAddress>;
