import { resolve } from 'node:path';
import { ReleaseError } from '@orb/core';
import {
  type Destination,
  type DestinationAddress,
  describeAddress,
  githubAddress,
  openDestination,
} from '@orb/publish';
import type { DestinationOptions } from './options/schema';
import type { Invocation, Workspace } from './workspace';

export interface OpenDestination {
  readonly address: DestinationAddress;
  readonly label: string;
  readonly store: Destination;
}

export function addressOf(workspace: Workspace, options: DestinationOptions): DestinationAddress {
  if (options.type === 'directory') {
    return { type: 'directory', path: resolve(workspace.root, options.path) };
  }
  const remoteUrl = workspace.gitConfig.get(`remote.${workspace.options.remote}.url`);
  return githubAddress({ ...options, remoteUrl, env: workspace.env });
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

/** For a dry run, to which an address that cannot be worked out is only a warning. */
export function describeDestinations(workspace: Workspace, warnings: string[]): string[] {
  return workspace.options.destinations.map((options) => {
    try {
      return describeAddress(addressOf(workspace, options));
    } catch (error) {
      if (!(error instanceof ReleaseError)) throw error;
      warnings.push(`${error.message} ${error.remedy}`);
      return options.type;
    }
  });
}
