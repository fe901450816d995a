import { type FileRecord, messageOf } from '@orb/core';
import type { GitHubAddress } from './address';
import type {
  Destination,
  DestinationOptions,
  PreparedRelease,
  PublishedRelease,
  ReleaseContent,
} from '../destination';
import { releaseFiles, totalSize } from '../release-files';
import { GitHubApi } from './api';
import { checkPublishRights } from './check-access';
import { Draft } from './draft';
import { readMark } from './draft-body';
import { DraftCreation } from './draft-creation';
import { checkGitHubFiles } from './file-limits';
import { ReleaseAssets } from './release-assets';
import { listReleases, publishedByTag, releaseById } from './releases';
import { type Release, type Repository, repositorySchema } from './replies';

/** GitHub Releases, where an attempt is a draft. */
export class GitHubDestination implements Destination {
  private readonly api: GitHubApi;
  /** Drafts made here and not yet settled, by id: listings show new ones late. */
  private readonly ownDrafts = new Map<number, Draft>();
  /** Published releases stay published, so this only grows. */
  private readonly tags = new Set<string>();
  private hasListed = false;
  private repository: Repository | undefined;

  constructor(address: GitHubAddress, options: DestinationOptions) {
    this.api = new GitHubApi(address, options);
  }

  async checkAccess(): Promise<void> {
    this.api.requireToken('publish to');
    await checkPublishRights(this.api, await this.readRepository());
  }

  checkFiles(files: readonly FileRecord[]): void {
    checkGitHubFiles(files);
  }

  async prepare(content: ReleaseContent): Promise<PreparedRelease> {
    const { api } = this;
    const { tag } = content.record;
    this.checkFiles(content.artifacts);
    api.requireToken('publish to');
    const files = releaseFiles(content);
    const creation = new DraftCreation(api, content);
    const release = await creation.create().catch(async (error: unknown) => {
      await creation.removeDuplicates();
      throw error;
    });
    const draft = new Draft(api, release, creation.mark, async (outcome) => {
      this.ownDrafts.delete(release.id);
      if (outcome === 'published') this.tags.add(tag);
      await creation.removeDuplicates();
    });
    this.ownDrafts.set(release.id, draft);
    const progress = api.reporter.progress(`Uploading ${tag}`, totalSize(files));
    try {
      await draft.fill(files, content.record, progress).finally(() => progress.finish());
    } catch (error) {
      await draft.discard().catch((cause: unknown) => {
        api.reporter.warn(`An unfinished draft of ${tag} is left: ${messageOf(cause)}`);
      });
      throw error;
    }
    await creation.removeDuplicates();
    return draft;
  }

  async prepared(): Promise<PreparedRelease[]> {
    const releases = await this.list();
    for (const id of [...this.ownDrafts.keys()]) {
      if (releases.some((release) => release.id === id)) continue;
      const late = await releaseById(this.api, id);
      if (late) releases.push(late);
    }
    return releases.flatMap((release) => {
      const mark = release.draft ? readMark(release.body) : undefined;
      if (!mark) return [];
      const onSettled = async (outcome: string): Promise<void> => {
        if (outcome === 'published') this.tags.add(mark.tag);
      };
      return this.ownDrafts.get(release.id) ?? new Draft(this.api, release, mark, onSettled);
    });
  }

  async published(tag: string): Promise<PublishedRelease | undefined> {
    const release = await publishedByTag(this.api, tag);
    if (release) {
      this.tags.add(tag);
      return new ReleaseAssets(this.api, release);
    }
    // A repository that the token cannot see answers 404 too, and must not pass for an empty one.
    if (!this.hasListed) await this.readRepository();
    return undefined;
  }

  async publishedTags(): Promise<string[]> {
    if (!this.hasListed) await this.list();
    return [...this.tags].sort();
  }

  private async list(): Promise<Release[]> {
    const releases = await listReleases(this.api);
    for (const release of releases) if (!release.draft) this.tags.add(release.tag_name);
    this.hasListed = true;
    return releases;
  }

  private async readRepository(): Promise<Repository> {
    const action = `find the repository ${this.api.place}`;
    return (this.repository ??= await this.api.call({ action, path: '', reply: repositorySchema }));
  }
}
