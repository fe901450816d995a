import type { GitHubAddress } from '../address';
import type { Destination, DestinationOptions } from '../destination';

export declare const GitHubDestination: new (
  address: GitHubAddress,
  options: DestinationOptions,
) => Destination;
