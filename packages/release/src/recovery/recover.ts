import { TAG_REFS, groupBy, parseTag } from '@orb/core';
import type { Refs } from '@orb/git';
import type { OpenDestination } from '@orb/publish';
import type { Clone } from '@orb/workspace';
import type { Attempt } from './attempts';
import { finishTag } from './finish-tag';

export { sweepAttempts } from './attempts';
export { copyRelease } from './finish-tag';

export async function listAttempts(
  destinations: readonly OpenDestination[],
): Promise<Map<string, Attempt[]>> {
  const attempts: Attempt[] = [];
  for (const destination of destinations) {
    for (const prepared of await destination.store.prepared())
      attempts.push({ destination, prepared });
  }
  return groupBy(attempts, ({ prepared }) => parseTag(prepared.tag)?.component ?? '');
}

export async function finishAttempts(
  clone: Clone,
  destinations: readonly OpenDestination[],
  official: Refs,
  attempts: readonly Attempt[],
): Promise<void> {
  for (const [name, group] of groupBy(attempts, ({ prepared }) => prepared.tag)) {
    const [tag, ref] = [parseTag(name), official.get(TAG_REFS + name)];
    if (tag && ref) await finishTag(clone, destinations, { ...tag, ...ref }, group);
  }
}
