import { ReleaseError } from '@orb/core';
import type { GitHubApi } from './api';
import { GitHubFailure, hasStatus } from './failures';
import { type Repository, ignored } from './replies';

export async function checkPublishRights(api: GitHubApi, repository: Repository): Promise<void> {
  if (repository.archived) {
    throw new ReleaseError(
      'github-forbidden',
      `${api.place} is archived, and takes no releases.`,
      'Unarchive the repository, or publish to another.',
    );
  }
  const denied = new ReleaseError(
    'github-forbidden',
    `The token may not publish releases to ${api.place}.`,
    'Give it write access to contents. In a workflow, set `permissions: { contents: write }`.',
  );
  // An app's token, such as a workflow's, is shown every permission as false whatever it may do.
  const { pull, push } = repository.permissions ?? {};
  if (push === false && pull !== false) throw denied;
  try {
    // This needs the same right as publishing, and stores nothing.
    await api.once({
      action: 'confirm the right to publish',
      method: 'POST',
      path: '/releases/generate-notes',
      data: { tag_name: 'orb-release-access-check' },
      reply: ignored,
    });
  } catch (error) {
    if (hasStatus(error, 403) && !error.facts.rateLimit) throw denied;
    // Any other answer says nothing on rights, and preparing still comes before the tag.
    if (!(error instanceof GitHubFailure)) throw error;
  }
}
