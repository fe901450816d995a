import { type Incoming, NOT_FOUND, type Reply, problem } from './exchange';
import { visibleReleases } from './release-routes';
import type { StoredRelease } from './state';

const RELEASE_FIELD = /(?:(\w+): *)?release\(tagName: *(?:\$(\w+)|("(?:[^"\\]|\\.)*"))\)/g;

/** Answers `repository { release(tagName:) }` alone, which is all that we and gh ask. */
export function answerGraphQl(incoming: Incoming, authorized: boolean): Reply {
  if (!incoming.state.settings.graphql) return NOT_FOUND;
  if (!authorized) return problem(401, 'This endpoint requires you to be authenticated.');
  const { query, variables } = incoming.json as {
    query: string;
    variables?: Record<string, string>;
  };
  // A tag's published release, or else its newest draft.
  const byTag = new Map<string | undefined, StoredRelease>();
  for (const release of visibleReleases(incoming)) {
    const isShown = !release.draft || (release.hiddenForListings <= 0 && !byTag.has(release.tag));
    if (isShown) byTag.set(release.tag, release);
  }
  const repository: Record<string, unknown> = {};
  for (const [, alias = 'release', variable = '', literal] of query.matchAll(RELEASE_FIELD)) {
    const release = byTag.get(literal ? (JSON.parse(literal) as string) : variables?.[variable]);
    repository[alias] = release ? { databaseId: release.id, isDraft: release.draft } : null;
  }
  return { status: 200, json: { data: { repository } } };
}
