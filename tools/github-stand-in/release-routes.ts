import {
  type Incoming,
  NOT_FOUND,
  type Reply,
  type Route,
  invalid,
  page,
  pageOf,
  problem,
} from './exchange';
import { showRelease } from './shapes';
import type { StoredRelease } from './state';

export function visibleReleases({ state, mayWrite }: Incoming): StoredRelease[] {
  return state.releases.filter((release) => mayWrite || !release.draft);
}

export function withRelease(
  handle: (incoming: Incoming, release: StoredRelease) => Reply,
): Route['handle'] {
  return (incoming) => {
    const release = visibleReleases(incoming).find(({ id }) => id === Number(incoming.parameter));
    return release ? handle(incoming, release) : NOT_FOUND;
  };
}

function show(incoming: Incoming, release: StoredRelease | undefined, status = 200): Reply {
  return release ? { status, json: showRelease(incoming, release) } : NOT_FOUND;
}

/** Applies a create or an update, unless it returns the refusal. */
function change({ state, json }: Incoming, release: StoredRelease): Reply | undefined {
  const draft = typeof json.draft === 'boolean' ? json.draft : release.draft;
  const untagged = release.draft ? `untagged-${release.id}` : release.tag;
  const tag = typeof json.tag_name === 'string' ? json.tag_name : untagged;
  const publishing = release.draft && !draft;
  if (typeof json.body === 'string' && json.body.length > 125_000) {
    return invalid('Release', 'body', 'custom', 'body is too long');
  }
  if (release.immutable && (draft || tag !== release.tag)) {
    return invalid('Release', 'tag_name', 'custom', 'the release is immutable');
  }
  if (publishing && state.published(tag)) return invalid('Release', 'tag_name', 'already_exists');
  if (publishing && state.spentTags.has(tag)) {
    return invalid('Release', 'tag_name', 'custom', 'an immutable release has used this tag');
  }
  Object.assign(release, { tag, draft });
  for (const key of ['name', 'body', 'prerelease']) {
    if (key in json) Object.assign(release, { [key]: json[key] });
  }
  if (!publishing) return undefined;
  if (!state.tagObject(tag)) state.createTagOnDefaultBranch(tag);
  if (!release.prerelease && json.make_latest !== 'false') state.latestId = release.id;
  release.immutable = state.settings.immutableReleases;
  if (release.immutable) state.spentTags.add(tag);
  return undefined;
}

export const releaseRoutes = {
  listReleases: {
    method: 'GET',
    path: '/releases',
    handle(incoming) {
      const { listingCap, draftsFirst } = incoming.state.settings;
      if (pageOf(incoming).start >= listingCap)
        return problem(422, `Only the first ${listingCap} results are available.`);
      const all = visibleReleases(incoming);
      if (draftsFirst) all.sort((a, b) => Number(b.draft) - Number(a.draft));
      const shown = all.filter((release) => !release.draft || release.hiddenForListings <= 0);
      if (!incoming.url.searchParams.has('page')) {
        for (const release of all) release.hiddenForListings--;
      }
      return page(incoming, shown, (release) => showRelease(incoming, release));
    },
  },
  createRelease: {
    method: 'POST',
    path: '/releases',
    needs: 'write',
    handle(incoming) {
      const { state, json } = incoming;
      if (typeof json.tag_name !== 'string') return invalid('Release', 'tag_name', 'missing_field');
      const fields = { draft: true, hiddenForListings: state.settings.listingLag };
      const release = state.addRelease(json.tag_name, {}, fields);
      const refusal = change({ ...incoming, json: { draft: false, ...json } }, release);
      if (refusal) state.deleteRelease(release);
      return refusal ?? show(incoming, release, 201);
    },
  },
  generateNotes: {
    method: 'POST',
    path: '/releases/generate-notes',
    needs: 'write',
    handle: ({ json }) => ({ status: 200, json: { name: json.tag_name, body: '' } }),
  },
  getLatest: {
    method: 'GET',
    path: '/releases/latest',
    handle(incoming) {
      const { releases, latestId } = incoming.state;
      // Where no release was made the latest, GitHub picks one.
      const latest =
        releases.find(({ id }) => id === latestId) ??
        releases.find(({ draft, prerelease }) => !draft && !prerelease);
      return show(incoming, latest);
    },
  },
  getReleaseByTag: {
    method: 'GET',
    path: '/releases/tags/{tag}',
    handle: (incoming) => show(incoming, incoming.state.published(incoming.parameter)),
  },
  getRelease: {
    method: 'GET',
    path: '/releases/{release_id}',
    handle: withRelease((incoming, release) => show(incoming, release)),
  },
  updateRelease: {
    method: 'PATCH',
    path: '/releases/{release_id}',
    needs: 'write',
    handle: withRelease(
      (incoming, release) => change(incoming, release) ?? show(incoming, release),
    ),
  },
  // GitHub lets even an immutable release be deleted; only its tag stays spent.
  deleteRelease: {
    method: 'DELETE',
    path: '/releases/{release_id}',
    needs: 'write',
    handle: withRelease(({ state }, release) => {
      state.deleteRelease(release);
      return { status: 204 };
    }),
  },
} satisfies Record<string, Route>;
