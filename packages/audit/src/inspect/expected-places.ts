import { existsSync } from 'node:fs';
import { sep } from 'node:path';
import type { OpenDestination } from '@orb/publish';
import type { Clone } from '@orb/workspace';

/** A folder inside the checkout belongs to the clone that released; a fresh clone cannot judge it. */
export function isOutOfReach({ repository }: Clone, { folder }: OpenDestination): boolean {
  return folder?.startsWith(repository.root + sep) === true && !existsSync(folder);
}
