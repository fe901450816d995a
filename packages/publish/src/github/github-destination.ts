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
import { outOfQuota } from './quota';
import { ReleaseAssets } from './release-assets';
import { headOfList, listedReleases, publishedByTag, releaseById } from './releases';
import { type Release, type Repository, repositorySchema } from './replies';
import { TAGS_A_LOOKUP, lookUpTags } from './tag-lookup';

/** GitHub Releases, where an attempt is a draft. */
export class GitHubDestination implements Destination {
  /** With the lists and lookups, this keeps an audit under a workflow's 1,000 requests an hour. */
  readonly auditShare = 200;
  private readonly api: GitHubApi;
  /** Drafts made here and not yet settled, by id: listings show new ones late. */
  private readonly ownDrafts = new Map<number, Draft>();
  /** Published releases stay published, so this only grows. */
  private readonly tags = new Set<string>();
  private hasListed = false;
  /** The drafts in the whole list, which is read once at most. */
  private listedDrafts: Release[] | undefined;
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

  async checkQuota(content: ReleaseContent): Promise<void> {
    const { quota, patience, place, reporter } = this.api;
    const wait = quota.waitFor(releaseFiles(content).length);
    if (wait > patience.rateLimitWait) throw outOfQuota(content.record.tag, place, wait);
    if (wait === 0) return;
    reporter.info(`Waiting ${Math.ceil(wait / 1000)} s for the hourly limit of ${place}`);
    await patience.sleep(wait);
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
    const releases = await headOfList(this.api);
    if (!this.hasListed) this.api.quota.noteEarlierRuns(releases);
    this.hasListed = true;
    for (const release of releases) if (!release.draft) this.tags.add(release.tag_name);
    for (const id of [...this.ownDrafts.keys()]) {
      if (releases.some((release) => release.id === id)) continue;
      const late = await releaseById(this.api, id);
      if (late) releases.push(late);
    }
    return releases.flatMap((release) => this.attemptOf(release) ?? []);
  }

  /** A lookup names one draft of the tag. It is repeated in case the caller has discarded that one. */
  async *search(tag: string): AsyncGenerator<PreparedRelease> {
    const seen = new Set<number>();
    for (;;) {
      const [found] = (await lookUpTags(this.api, [tag])) ?? [];
      if (found === null) return;
      if (!found?.isDraft || seen.has(found.databaseId)) break;
      seen.add(found.databaseId);
      const attempt = this.attemptOf(await releaseById(this.api, found.databaseId));
      if (attempt?.tag === tag) yield attempt;
    }
    if (await this.published(tag)) return;
    for (const draft of await this.readWholeList()) {
      const attempt = this.attemptOf(draft);
      if (attempt?.tag === tag && !seen.has(draft.id)) yield attempt;
    }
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

  async knownAmong(tags: readonly string[]): Promise<string[]> {
    const unknown = tags.filter((tag) => !this.tags.has(tag));
    while (unknown.length > 0) {
      const batch = unknown.splice(0, TAGS_A_LOOKUP);
      const found = await lookUpTags(this.api, batch);
      if (!found) break;
      for (const [n, tag] of batch.entries()) if (found[n]?.isDraft === false) this.tags.add(tag);
    }
    return tags.filter((tag) => this.tags.has(tag));
  }

  async publishedTags(): Promise<string[]> {
    await this.readWholeList();
    return [...this.tags].sort();
  }

  /** Learns the published tags on the way, and returns the drafts. */
  private async readWholeList(): Promise<Release[]> {
    if (this.listedDrafts) return this.listedDrafts;
    const drafts: Release[] = [];
    for await (const release of listedReleases(this.api)) {
      if (release.draft) drafts.push(release);
      else this.tags.add(release.tag_name);
    }
    this.hasListed = true;
    return (this.listedDrafts = drafts);
  }

  private attemptOf(release: Release | undefined): Draft | undefined {
    const mark = release?.draft && readMark(release.body);
    if (!mark) return undefined;
    const onSettled = async (outcome: string): Promise<void> => {
      if (outcome === 'published') this.tags.add(mark.tag);
    };
    return this.ownDrafts.get(release.id) ?? new Draft(this.api, release, mark, onSettled);
  }

  private async readRepository(): Promise<Repository> {
    const action = `find the repository ${this.api.place}`;
    return (this.repository ??= await this.api.call({ action, path: '', reply: repositorySchema }));
  }
}
