import {
  type Incoming,
  NOT_FOUND,
  type Reply,
  type Route,
  invalid,
  page,
  problem,
} from './exchange';
import { visibleReleases, withRelease } from './release-routes';
import { showAsset } from './shapes';
import type { StoredAsset, StoredRelease } from './state';

const IMMUTABLE = problem(422, 'The assets of an immutable release cannot change.');

function withAsset(
  handle: (incoming: Incoming, asset: StoredAsset, release: StoredRelease) => Reply,
): Route['handle'] {
  return (incoming) => {
    for (const release of visibleReleases(incoming)) {
      const asset = release.assets.find(({ id }) => id === Number(incoming.parameter));
      if (asset) return handle(incoming, asset, release);
    }
    return NOT_FOUND;
  };
}

function upload(incoming: Incoming, release: StoredRelease): Reply {
  const { state, content, url } = incoming;
  // A raw plus in the query reads as a space here too, and so ends up as a dot.
  const name = state.settings.renameAsset(url.searchParams.get('name') ?? '');
  if (release.immutable) return IMMUTABLE;
  if (name === '') return invalid('ReleaseAsset', 'name', 'missing_field');
  if (release.assets.some((asset) => asset.name === name)) {
    return invalid('ReleaseAsset', 'name', 'already_exists');
  }
  if (content.size === 0 || content.size >= 2 ** 31) {
    return invalid('ReleaseAsset', 'size', 'custom', 'size is out of range');
  }
  if (release.assets.length >= 1000) {
    return invalid('ReleaseAsset', 'file_count', 'custom', 'too many assets');
  }
  return { status: 201, json: showAsset(incoming, state.addAsset(release, name, content)) };
}

export const assetRoutes = {
  listAssets: {
    method: 'GET',
    path: '/releases/{release_id}/assets',
    handle: withRelease((incoming, release) =>
      page(incoming, release.assets, (asset) => showAsset(incoming, asset)),
    ),
  },
  uploadAsset: {
    method: 'POST',
    path: '/releases/{release_id}/assets',
    needs: 'write',
    handle: withRelease(upload),
  },
  getAsset: {
    method: 'GET',
    path: '/releases/assets/{asset_id}',
    handle: withAsset((incoming, asset) => {
      if (!incoming.accept.includes('application/octet-stream')) {
        return { status: 200, json: showAsset(incoming, asset) };
      }
      const location = `${incoming.site.storageOrigin}/${asset.id}?signature=sample`;
      return { status: 302, headers: { location } };
    }),
  },
  deleteAsset: {
    method: 'DELETE',
    path: '/releases/assets/{asset_id}',
    needs: 'write',
    handle: withAsset((_, asset, release) => {
      if (release.immutable) return IMMUTABLE;
      release.assets = release.assets.filter((other) => other !== asset);
      return { status: 204 };
    }),
  },
} satisfies Record<string, Route>;

/** The storage host, which trusts its signed URL and refuses any other credential. */
export function serveDownload({ state, url }: Incoming, hasCredential: boolean): Reply {
  if (hasCredential) return problem(400, 'Only one way of authentication is allowed.');
  const assets = state.releases.flatMap((release) => release.assets);
  const asset = assets.find(({ id }) => url.pathname === `/${id}`);
  return asset ? { status: 200, bytes: asset.bytes } : NOT_FOUND;
}
