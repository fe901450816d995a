// Stored things as GitHub shows them, with every field that its description requires.
import type { Incoming, Site } from './exchange';
import type { StoredAsset, StoredRelease } from './state';

/** Long past, as a release's `created_at` is the date of its commit and not of its creation. */
const TIME = '2020-01-01T00:00:00Z';

export function repositoryUrl(site: Site): string {
  return `${site.origin}/api/v3/repos/${site.repository}`;
}

function each(words: string, suffix: string, value: unknown): Record<string, unknown> {
  return Object.fromEntries(words.split(/\s+/).map((word) => [word + suffix, value]));
}

function showUser(site: Site): object {
  const url = `${site.origin}/api/v3/users/sample`;
  const links = `avatar events followers following gists html organizations received_events repos
    starred subscriptions`;
  const identity = { id: 1, node_id: 'U_1', login: 'sample', type: 'User', site_admin: false };
  return { ...identity, gravatar_id: null, url, ...each(links, '_url', url) };
}

export function showRepository({ site, state, mayWrite }: Incoming): object {
  const { settings } = state;
  const url = repositoryUrl(site);
  const links = `archive assignees blobs branches clone collaborators comments commits compare
    contents contributors deployments downloads events forks git git_commits git_refs git_tags hooks
    html issue_comment issue_events issues keys labels languages merges milestones notifications
    pulls releases ssh stargazers statuses subscribers subscription svn tags teams trees`;
  const counts = `forks forks_count network_count open_issues open_issues_count size
    stargazers_count subscribers_count watchers watchers_count`;
  const switches = 'disabled fork has_discussions has_issues has_pages has_projects has_wiki';
  return {
    id: 1,
    node_id: 'R_1',
    name: site.repository.split('/')[1],
    full_name: site.repository,
    owner: showUser(site),
    private: settings.private,
    archived: settings.archived,
    default_branch: 'main',
    url,
    permissions: settings.appToken
      ? { admin: false, push: false, pull: false }
      : { admin: mayWrite && settings.rights === 'admin', push: mayWrite, pull: true },
    ...each(links, '_url', url),
    ...each(counts, '', 0),
    ...each(switches, '', false),
    ...each('description homepage language license mirror_url', '', null),
    ...each('created pushed updated', '_at', TIME),
  };
}

export function showAsset({ site, state }: Incoming, asset: StoredAsset): object {
  const url = `${repositoryUrl(site)}/releases/assets/${asset.id}`;
  return {
    id: asset.id,
    node_id: `RA_${asset.id}`,
    name: asset.name,
    label: null,
    state: asset.state,
    size: asset.size,
    digest: state.settings.digests && asset.state === 'uploaded' ? `sha256:${asset.sha256}` : null,
    content_type: 'application/octet-stream',
    download_count: 0,
    uploader: showUser(site),
    url,
    browser_download_url: url,
    ...each('created updated', '_at', TIME),
  };
}

export function showRelease(incoming: Incoming, release: StoredRelease): object {
  const { site, state } = incoming;
  const url = `${repositoryUrl(site)}/releases/${release.id}`;
  const uploads = `${state.settings.foreignOrigin ?? site.origin}/api/uploads`;
  const page = release.draft ? `untagged-${release.id}` : release.tag.replaceAll('+', '%2B');
  return {
    id: release.id,
    node_id: `RE_${release.id}`,
    tag_name: release.tag,
    target_commitish: 'main',
    name: release.name,
    body: release.body,
    draft: release.draft,
    prerelease: release.prerelease,
    immutable: release.immutable,
    author: showUser(site),
    created_at: TIME,
    published_at: release.draft ? null : (release.publishedAt?.toISOString() ?? TIME),
    url,
    assets_url: `${url}/assets`,
    upload_url: `${uploads}/repos/${site.repository}/releases/${release.id}/assets{?name,label}`,
    html_url: `${site.origin}/${site.repository}/releases/tag/${page}`,
    tarball_url: null,
    zipball_url: null,
    assets: release.assets.map((asset) => showAsset(incoming, asset)),
  };
}
