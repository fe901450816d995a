import type { Environment } from '@orb/core';
import type * as v from 'valibot';
import type { Destination, DestinationOptions } from './destination';

/** What a destination's options are completed from. */
export interface Surroundings {
  /** The folder that a relative path starts from. */
  readonly root: string;
  readonly remoteUrl: string | undefined;
  readonly env: Environment;
}

/** A destination whose options are complete. Opening it is left to those who need more than this. */
export interface Place<Address = unknown> {
  /** Plain data with every default resolved and no secret, as a lock file holds it. */
  readonly address: Address;
  /** For people. */
  readonly label: string;
  /** Set where it is a folder. Only a server is known to be the same place for every machine. */
  readonly folder?: string;
  /** Touches neither the disk nor the network. */
  open(options: DestinationOptions): Promise<Destination>;
}

/** How to treat an address from a lock file. */
export interface Trust {
  readonly sendToken: boolean;
  /** Set where credentials are at hand, and withheld. */
  readonly warning?: string | undefined;
}

/** What a pipeline must give a job that uses a destination. */
export interface PipelineNeeds {
  /** GitHub's token for the job as GITHUB_TOKEN, with this permission. */
  readonly jobToken?: 'contents' | 'packages';
  /** Environment variables to fill from the secrets of the same names. */
  readonly secrets?: readonly string[];
  /** The role that the variable AWS_ROLE_ARN names, assumed with the job's OIDC token. */
  readonly awsRole?: { readonly region?: string | undefined };
  /** A folder on the job's own machine. */
  readonly folder?: string;
}

/** All that the rest of the tool knows of one kind of destination. */
export interface DestinationKind<
  Options extends { type: string },
  Address extends { type: string },
> {
  /** Its entry under "destinations" in nx.json. */
  readonly options: v.GenericSchema<unknown, Options>;
  /** Its entry under "sources" in a lock file. */
  readonly address: v.GenericSchema<unknown, Address>;
  /** Takes an address too, since that is options with nothing left out. */
  locate(options: Options, surroundings: Surroundings): Place<Address>;
  /** A lock file can name any host, so credentials go only to one that the user has named too. */
  trust(address: Address, configured: readonly Options[], env: Environment): Trust;
  pipeline(options: Options): PipelineNeeds;
}
