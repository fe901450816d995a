import { hasCode, mayPrompt } from '@orb/core';
import type { Clone } from '@orb/workspace';
import { type Prepared, attemptsOf, concede, withdraw } from './prepare';
import { pushTag } from './push-tag';

/** Pushes the tag, and resolves to whether it took its version. Files that can no longer win go. */
export async function commit(clone: Clone, prepared: Prepared): Promise<boolean> {
  const outcome = await mayPrompt(clone.reporter, () => pushTag(clone, prepared.tag)).catch(
    async (error: unknown) => {
      if (hasCode(error, 'push-refused', 'push-url-differs', 'remote-failed'))
        await withdraw(clone, attemptsOf(prepared));
      throw error;
    },
  );
  if (outcome === 'lost') await concede(clone, prepared);
  return outcome === 'won';
}
