import type { GitHubApi } from './api';
import { hasStatus, unlessNotFound } from './failures';
import { type Release, ignored, releaseSchema } from './replies';

/** GitHub lists 10,000 releases at most, and for some repositories 1,000. */
const PAGES_LISTED = 100;
const PAGES_OF_DRAFTS = 3;

/** Drafts too, given push access, though a new one may be missing for a while. */
async function* releasePages(api: GitHubApi, most: number): AsyncGenerator<Release[]> {
  const action = `list the releases of ${api.place}`;
  let read = 0;
  try {
    for await (const page of api.pages({ action, path: '/releases', reply: releaseSchema })) {
      yield page;
      if (++read === most) return;
    }
  } catch (error) {
    // This is its answer for the page after the last that it will list.
    if (read === 0 || !hasStatus(error, 422)) throw error;
  }
}

/** Every release, as far as GitHub lists them. */
export async function* listedReleases(api: GitHubApi): AsyncGenerator<Release> {
  for await (const page of releasePages(api, PAGES_LISTED)) yield* page;
}

/** The drafts and the newest releases. GitHub lists drafts first, though it promises no order. */
export async function headOfList(api: GitHubApi): Promise<Release[]> {
  const releases = new Map<number, Release>();
  for await (const page of releasePages(api, PAGES_OF_DRAFTS)) {
    for (const release of page) releases.set(release.id, release);
    if (!page.at(-1)?.draft) break;
  }
  return [...releases.values()];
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
