import type { Readable } from 'node:stream';
import { type Progress, ReleaseError, type ReleaseRecord, hasCode } from '@orb/core';
import { attemptGone, attemptIncomplete, noSuchFile } from '../attempt-errors';
import type { PreparedRelease, PublishedRelease } from '../destination';
import { type ReleaseFile, releaseFileNames } from '../release-files';
import { checkIntact, yieldTo } from '../same-bytes';
import type { GitHubApi } from './api';
import { type AttemptMark, publishedBody } from './draft-body';
import { hasStatus, unlessNotFound } from './failures';
import { ReleaseAssets } from './release-assets';
import { deleteDraft, publishedByTag, releaseById } from './releases';
import { type Release, refSchema, releaseSchema } from './replies';
import { uploadAsset } from './upload';

/** One attempt. Other jobs may act on it at any time, so each step starts from a fresh look. */
export class Draft implements PreparedRelease {
  readonly tag: string;
  readonly createdAt: Date;
  /** Kept so that the outcome can still be judged after another job has removed the draft. */
  private lastRecord: ReleaseRecord | undefined;
  private filled = false;

  constructor(
    private readonly api: GitHubApi,
    private readonly created: Release,
    mark: AttemptMark,
    private readonly onSettled: (outcome: 'published' | 'discarded') => Promise<void>,
  ) {
    ({ tag: this.tag, createdAt: this.createdAt } = mark);
  }

  async fill(files: ReleaseFile[], record: ReleaseRecord, progress: Progress): Promise<void> {
    try {
      for (const file of files) await uploadAsset(this.api, this.created, file, progress);
    } catch (error) {
      const missing = hasStatus(error, 404) || hasCode(error, 'file-missing');
      throw missing && !(await this.look()) ? attemptGone(this.tag, this.api.place) : error;
    }
    this.lastRecord = record;
    this.filled = true;
  }

  async names(): Promise<string[]> {
    return (await this.files())?.names() ?? [];
  }

  async open(name: string): Promise<Readable> {
    const files = await this.files();
    if (!files) throw noSuchFile(name, this.created.html_url);
    return files.open(name);
  }

  async record(): Promise<ReleaseRecord | undefined> {
    const files = await this.files();
    return files && this.recordIfWhole(files);
  }

  async publish(): Promise<PublishedRelease> {
    const release = await this.api.retrying(async () => {
      try {
        return await this.tryPublishing();
      } catch (error) {
        // Another job published or removed something since the look; a second one shows what.
        if (!hasStatus(error, 404, 422)) throw error;
        return this.tryPublishing();
      }
    });
    await this.onSettled('published');
    return release;
  }

  async discard(): Promise<void> {
    await deleteDraft(this.api, this.created);
    await this.onSettled('discarded');
  }

  private look(): Promise<Release | undefined> {
    return releaseById(this.api, this.created.id);
  }

  private async files(): Promise<ReleaseAssets | undefined> {
    const release = await this.look();
    return release?.draft ? new ReleaseAssets(this.api, release) : undefined;
  }

  private async recordIfWhole(files: ReleaseAssets): Promise<ReleaseRecord | undefined> {
    const record = this.filled ? this.lastRecord : await files.record();
    if (!record) return undefined;
    this.lastRecord = record;
    const names = new Set(await files.names());
    return releaseFileNames(record.files).every((name) => names.has(name)) ? record : undefined;
  }

  private async tryPublishing(): Promise<PublishedRelease> {
    const { api, tag } = this;
    const draft = await this.look();
    if (draft && !draft.draft) return new ReleaseAssets(api, draft);
    const files = draft && new ReleaseAssets(api, draft);
    const record = files && (await this.recordIfWhole(files));
    const whole = record && (this.filled || (await checkIntact(files, record)));
    if (draft && !whole && (await this.look())) throw attemptIncomplete(tag, api.place);

    const rival = await publishedByTag(api, tag);
    if (rival?.id === this.created.id) return new ReleaseAssets(api, rival);
    if (rival && this.lastRecord) {
      return yieldTo(new ReleaseAssets(api, rival), this, this.lastRecord);
    }
    if (!draft || !whole) throw attemptGone(tag, api.place);

    await api.writeTurn();
    await this.requireTag();
    const release = await api.once({
      action: `publish ${tag}`,
      method: 'PATCH',
      path: `/releases/${draft.id}`,
      // Without tag_name GitHub may rename the draft's tag to "untagged-…".
      data: { tag_name: tag, body: publishedBody(draft.body), draft: false, make_latest: 'false' },
      reply: releaseSchema,
    });
    return new ReleaseAssets(api, release);
  }

  /** Publishing a draft whose tag is absent would make GitHub tag the default branch. */
  private async requireTag(): Promise<void> {
    const { api, tag } = this;
    const path = `/git/ref/tags/${tag.split('/').map(encodeURIComponent).join('/')}`;
    const call = { action: `find the tag ${tag}`, path, reply: refSchema };
    // The API can lag a moment behind a push.
    for (const pause of [0, api.patience.backoff, 2 * api.patience.backoff]) {
      if (pause > 0) await api.patience.sleep(pause);
      if ((await unlessNotFound(api.call(call)))?.ref === `refs/tags/${tag}`) return;
    }
    throw new ReleaseError(
      'github-tag-missing',
      `${api.place} has no tag ${tag}, so its draft was left unpublished.`,
      'Push the tag to that repository, then run the command again.',
    );
  }
}
