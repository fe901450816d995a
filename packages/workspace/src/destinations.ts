import { ReleaseError, type TagMessage } from '@orb/core';
import { type OpenDestination, type Surroundings, locate, openPlace } from '@orb/publish';
import type { Workspace } from './workspace';

type Site = Pick<Workspace, 'root' | 'options' | 'gitConfig' | 'env'>;

export function surroundingsOf({ root, options, gitConfig, env }: Site): Surroundings {
  return { root, remoteUrl: gitConfig.get(`remote.${options.remote}.url`), env };
}

/** For a dry run, to which an address that cannot be worked out is only a warning. */
export function describeDestinations(site: Site): {
  labels: string[];
  folders: string[];
  warnings: string[];
} {
  const found = { labels: [] as string[], folders: [] as string[], warnings: [] as string[] };
  for (const entry of site.options.destinations) {
    try {
      const { label, folder } = locate(entry, surroundingsOf(site));
      found.labels.push(label);
      if (folder !== undefined) found.folders.push(folder);
    } catch (error) {
      if (!(error instanceof ReleaseError)) throw error;
      found.labels.push(entry.type);
      found.warnings.push(`${error.message} ${error.remedy}`);
    }
  }
  return found;
}

export function openDestinations(
  site: Site & Pick<Workspace, 'reporter'>,
): Promise<OpenDestination[]> {
  const { env, reporter } = site;
  const places = site.options.destinations.map((entry) => locate(entry, surroundingsOf(site)));
  return Promise.all(places.map((place) => openPlace(place, { env, reporter })));
}

/** Whether a tag says that its files go to this kind of destination. One added later owes nothing. */
export function isMeantFor(message: TagMessage | undefined, { address }: OpenDestination): boolean {
  return message?.destinations.includes(address.type) === true;
}
