import type { GitHubApi } from './api';
import { unlessNotFound } from './failures';
import { type Release, ignored, releaseSchema } from './replies';

/** Drafts too, given push access, though a new one may be missing for a while. */
export function listReleases(api: GitHubApi): Promise<Release[]> {
  const action = `list the releases of ${api.place}`;
  return api.list({ action, path: '/releases', reply: releaseSchema });
}

export function releaseById(api: GitHubApi, id: number): Promise<Release | undefined> {
  const action = `find a release of ${api.place}`;
  return unlessNotFound(api.call({ action, path: `/releases/${id}`, reply: releaseSchema }));
}

export async function publishedByTag(api: GitHubApi, tag: string): Promise<Release | undefined> {
  const path = `/releases/tags/${encodeURIComponent(tag)}`;
  const found = api.call({ action: `find the release ${tag}`, path, reply: releaseSchema });
  const release = await unlessNotFound(found);
  return release?.draft === false ? release : undefined;
}

/** GitHub has no conditional delete, so every try looks again just before it deletes. */
export function deleteDraft(api: GitHubApi, { id, tag_name }: Release): Promise<void> {
  return api.retrying(async () => {
    await api.writeTurn();
    if (!(await releaseById(api, id))?.draft) return;
    const action = `remove a draft of ${tag_name}`;
    const path = `/releases/${id}`;
    await unlessNotFound(api.once({ action, method: 'DELETE', path, reply: ignored }));
  });
}
