import { resolve } from 'node:path';
import { ReleaseError } from '@orb/core';
import { type DestinationAddress, describeAddress, githubAddress } from '@orb/publish';
import type { DestinationOptions } from './options/schema';
import type { Workspace } from './workspace';

export function addressOf(workspace: Workspace, options: DestinationOptions): DestinationAddress {
  if (options.type === 'directory') {
    return { type: 'directory', path: resolve(workspace.root, options.path) };
  }
  const remoteUrl = workspace.gitConfig.get(`remote.${workspace.options.remote}.url`);
  return githubAddress({ ...options, remoteUrl, env: workspace.env });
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
