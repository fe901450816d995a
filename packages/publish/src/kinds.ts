import type { Environment } from '@orb/core';
import * as v from 'valibot';
import type { Destination, DestinationOptions } from './destination';
import { directory } from './directory/kind';
import { github } from './github/kind';
import type { DestinationKind, PipelineNeeds, Place, Surroundings, Trust } from './kind';
import { oci } from './oci/kind';
import { s3 } from './s3/kind';

/** Every kind of destination. A new one is a folder beside this file, and a line here. */
const KINDS = {
  directory,
  github,
  s3,
  oci,
};

type Kind = (typeof KINDS)[keyof typeof KINDS];
export type DestinationEntry = v.InferOutput<Kind['options']>;
export type DestinationAddress = v.InferOutput<Kind['address']>;

const kinds = Object.values(KINDS);
const names = Object.keys(KINDS).map((name) => `"${name}"`);

export const destinationSchema = v.variant(
  'type',
  kinds.map(({ options }) => options),
  `must be ${names.slice(0, -1).join(', ')} or ${names.at(-1)}`,
);

export const addressSchema = v.variant(
  'type',
  kinds.map(({ address }) => address),
);

/** An entry always goes to the kind of its own type, which the compiler cannot see. */
function kindOf({ type }: DestinationEntry): DestinationKind<DestinationEntry, DestinationAddress> {
  return KINDS[type];
}

export function locate(
  entry: DestinationEntry,
  surroundings: Surroundings,
): Place<DestinationAddress> {
  return kindOf(entry).locate(entry, surroundings);
}

export function trustIn(
  address: DestinationAddress,
  configured: readonly DestinationEntry[],
  env: Environment,
): Trust {
  const sameKind = configured.filter(({ type }) => type === address.type);
  return kindOf(address).trust(address, sameKind, env);
}

export function pipelineNeeds(entry: DestinationEntry): PipelineNeeds {
  return kindOf(entry).pipeline(entry);
}

export interface OpenDestination extends Omit<Place<DestinationAddress>, 'open'> {
  readonly store: Destination;
}

export async function openPlace(
  place: Place<DestinationAddress>,
  options: DestinationOptions,
): Promise<OpenDestination> {
  return { ...place, store: await place.open(options) };
}
