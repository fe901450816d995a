import { existsSync } from 'node:fs';
import { sep } from 'node:path';
import type { TagMessage } from '@orb/core';
import type { OpenDestination } from '../destinations';
import type { Workspace } from '../workspace';

/** A folder inside the checkout belongs to the clone that released; a fresh clone cannot judge it. */
export function isOutOfReach({ repository }: Workspace, { address }: OpenDestination): boolean {
  return (
    address.type === 'directory' &&
    address.path.startsWith(repository.root + sep) &&
    !existsSync(address.path)
  );
}

/** Whether a tag says that its files go to this kind of destination. One added later owes nothing. */
export function isMeantFor(message: TagMessage | undefined, { address }: OpenDestination): boolean {
  return message?.destinations.includes(address.type) === true;
}
