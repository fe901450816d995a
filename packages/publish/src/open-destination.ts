import type { Destination, DestinationAddress, DestinationOptions } from './destination';
import { DirectoryDestination } from './directory/directory-destination';

/** Touches neither the disk nor the network. */
export async function openDestination(
  address: DestinationAddress,
  options: DestinationOptions,
): Promise<Destination> {
  if (address.type === 'directory') return new DirectoryDestination(address.path, options.reporter);
  // Octokit and undici are slow to load, and most commands never need them.
  const { GitHubDestination } = await import('./github/github-destination');
  return new GitHubDestination(address, options);
}
