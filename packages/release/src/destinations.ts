import {
  type Destination,
  type DestinationAddress,
  describeAddress,
  openDestination,
} from '@orb/publish';
import { addressOf } from './addresses';
import type { Invocation, Workspace } from './workspace';

export interface OpenDestination {
  readonly address: DestinationAddress;
  readonly label: string;
  readonly store: Destination;
}

function addressesOf(workspace: Workspace): DestinationAddress[] {
  return workspace.options.destinations.map((options) => addressOf(workspace, options));
}

export async function openAddress(
  { env, reporter }: Invocation,
  address: DestinationAddress,
  sendToken = true,
): Promise<OpenDestination> {
  const store = await openDestination(address, { env, reporter, sendToken });
  return { address, label: describeAddress(address), store };
}

export function openDestinations(workspace: Workspace): Promise<OpenDestination[]> {
  return Promise.all(addressesOf(workspace).map((address) => openAddress(workspace, address)));
}
