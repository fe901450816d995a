import { ReleaseError, hasCode, toFailure } from '@orb/core';
import type { OpenDestination, PublishedRelease, ReleaseContent } from '@orb/publish';
import { type Prepared, prepareAt } from './prepare';

/** Failures that running the command again cannot mend. */
export const BEYOND_REPAIR = ['bytes-differ', 'attempt-damaged'];

/** Publishes wherever it can, so that one broken destination does not hold back the others. */
export async function publishAll(
  tag: string,
  steps: readonly (() => Promise<{ location: string }>)[],
): Promise<string[]> {
  const locations: string[] = [];
  const failures: unknown[] = [];
  for (const step of steps) {
    await step().then(
      ({ location }) => locations.push(location),
      (error: unknown) => failures.push(error),
    );
  }
  if (failures.length === 0) return locations;
  const { message, remedy } = toFailure(failures[0]);
  if (hasCode(failures[0], ...BEYOND_REPAIR)) throw failures[0];
  throw new ReleaseError(
    'unpublished',
    `${tag} is tagged, but not yet published everywhere: ${message}`,
    `${remedy} The same command then finishes this release.`,
  );
}

/** Stores and publishes the files of a tag that is pushed. */
export async function publishAfresh(
  destination: OpenDestination,
  content: ReleaseContent,
): Promise<PublishedRelease> {
  const stored = await prepareAt(destination, content);
  return 'publish' in stored ? stored.publish() : stored;
}

/** Makes the files of a pushed tag visible, and returns where they are. */
export function publishPrepared({ tag, content, stored }: Prepared): Promise<string[]> {
  return publishAll(
    tag.name,
    [...stored].map(([destination, files]) => async () => {
      if (!('publish' in files)) return files;
      return files.publish().catch((error: unknown) => {
        // The tag is pushed, and this process may hold the last copy of what it pins.
        if (!hasCode(error, 'attempt-gone', 'attempt-incomplete')) throw error;
        return publishAfresh(destination, content);
      });
    }),
  );
}
