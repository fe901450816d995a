import { ReleaseError } from '@orb/core';
import { type Clone, remoteOf } from '../workspace';
import { type ReleaseHistory, readHistory } from './release-tags';

const FETCH = 'Run the command again with --fetch.';

/**
 * The releases that this clone knows, without the network unless `fetch` allows it. A clone that
 * is known to lack what an answer needs is refused; one that may lack it gets a warning.
 */
export async function readLocalHistory(
  clone: Clone,
  fetch: boolean | undefined,
): Promise<{ history: ReleaseHistory; warnings: string[] }> {
  if (fetch) {
    const { official } = await (await import('./sync')).syncWithRemote(clone);
    return { history: await readHistory(clone, clone.repository.head, official), warnings: [] };
  }
  if (clone.repository.shallow) throw (await import('./sync')).shallowClone(FETCH);
  const history = await readHistory(clone);
  const remote = remoteOf(clone);
  if (!remote) return { history, warnings: [] };

  const { gitConfig } = clone;
  const skipsTags = gitConfig.get(`remote.${remote}.tagopt`) === '--no-tags';
  const oneBranch = gitConfig.get(`remote.${remote}.fetch`)?.includes('*') === false;
  const tagless = history.components.length === 0;
  if (tagless && skipsTags) {
    throw new ReleaseError(
      'tagless-clone',
      'This clone was made without tags, and tags are the record of releases.',
      FETCH,
    );
  }
  const doubt = tagless
    ? `This clone has no release tags. If ${remote} has any, this answer is wrong`
    : (skipsTags || oneBranch) &&
      `This clone does not fetch every tag of ${remote}, so this answer may be wrong`;
  return { history, warnings: doubt ? [`${doubt}: --fetch checks.`] : [] };
}
