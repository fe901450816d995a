import { randomBytes } from 'node:crypto';
import { messageOf } from '@orb/core';
import type { ReleaseContent } from '../destination';
import type { GitHubApi } from './api';
import { type AttemptMark, draftBody, readMark } from './draft-body';
import { GitHubFailure } from './failures';
import { deleteDraft, headOfList } from './releases';
import { type Release, releaseSchema } from './replies';

/** Creates one draft. Repeating a create duplicates it, so tries without an answer are followed up. */
export class DraftCreation {
  readonly mark: AttemptMark;
  private keptId: number | undefined;
  /** How many tries may have made a draft that has not been seen. */
  private unaccounted = 0;

  constructor(
    private readonly api: GitHubApi,
    private readonly content: ReleaseContent,
  ) {
    const id = randomBytes(12).toString('hex');
    this.mark = { id, tag: content.record.tag, createdAt: new Date() };
  }

  async create(): Promise<Release> {
    const draft = await this.api.retrying(async () => {
      const [earlier] = await this.strays();
      if (!earlier) return this.post();
      this.unaccounted--;
      return earlier;
    });
    this.keptId = draft.id;
    return draft;
  }

  /** Never fails: a duplicate that stays still bears the mark, so a later run finds it. */
  async removeDuplicates(): Promise<void> {
    try {
      for (const stray of await this.strays()) {
        await deleteDraft(this.api, stray);
        this.unaccounted--;
      }
    } catch (error) {
      this.api.reporter.warn(`An empty draft of ${this.mark.tag} may be left: ${messageOf(error)}`);
    }
  }

  private async strays(): Promise<Release[]> {
    if (this.unaccounted <= 0) return [];
    return (await headOfList(this.api)).filter(
      ({ id, draft, body }) => draft && id !== this.keptId && readMark(body)?.id === this.mark.id,
    );
  }

  private async post(): Promise<Release> {
    const { record, notes } = this.content;
    await this.api.writeTurn();
    try {
      return await this.api.once({
        action: `create a draft of ${record.tag}`,
        method: 'POST',
        path: '/releases',
        // No target_commitish: naming a commit that touches workflows needs rights GITHUB_TOKEN lacks.
        data: {
          tag_name: record.tag,
          name: record.tag,
          body: draftBody(this.mark, notes),
          draft: true,
          prerelease: /^[\d.]+-/.test(record.version),
          make_latest: 'false',
        },
        reply: releaseSchema,
      });
    } catch (error) {
      if (error instanceof GitHubFailure && (error.facts.status ?? 500) >= 500) this.unaccounted++;
      throw error;
    }
  }
}
