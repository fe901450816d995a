import { access, constants, readdir } from 'node:fs/promises';
import { dirname, join, sep } from 'node:path';
import { type FileRecord, type Reporter, checkArtifactNames, hasCode } from '@orb/core';
import type {
  Destination,
  PreparedRelease,
  PublishedRelease,
  ReleaseContent,
} from '../destination';
import { releaseFiles, totalSize } from '../release-files';
import { explainWriteFailure, unlessMissing } from './disk-errors';
import { FolderFiles } from './folder-files';
import { Layout } from './layout';
import { PendingFolder } from './pending-folder';

/** Releases as folders, `<root>/<tag>/`, on a local or a shared file system. */
export class DirectoryDestination implements Destination {
  private readonly layout: Layout;

  constructor(
    root: string,
    private readonly reporter: Reporter,
  ) {
    this.layout = new Layout(root);
  }

  async checkAccess(): Promise<void> {
    for (let path = this.layout.pending; ; path = dirname(path)) {
      try {
        // The trailing separator makes a file in the folder's place an error.
        return await access(path + sep, constants.W_OK | constants.X_OK);
      } catch (error) {
        if (hasCode(error, 'ENOENT') && dirname(path) !== path) continue;
        throw explainWriteFailure(error, this.layout.root);
      }
    }
  }

  checkFiles(files: readonly FileRecord[]): void {
    checkArtifactNames(files.map((file) => file.name));
  }

  async prepare(content: ReleaseContent): Promise<PreparedRelease> {
    const { tag } = content.record;
    this.checkFiles(content.artifacts);
    this.layout.releaseFolder(tag);
    const files = releaseFiles(content);
    const progress = this.reporter.progress(`Copying ${tag}`, totalSize(files));
    let attempt: PendingFolder | undefined;
    try {
      attempt = new PendingFolder(this.layout, await this.layout.createAttempt(tag));
      await attempt.fill(files, content.record, progress);
      return attempt;
    } catch (error) {
      await (attempt?.discard() ?? this.layout.tidy()).catch(() => {
        this.reporter.warn(`An unfinished copy of ${tag} is left in ${this.layout.pending}.`);
      });
      throw explainWriteFailure(error, this.layout.root);
    } finally {
      progress.finish();
    }
  }

  async prepared(): Promise<PreparedRelease[]> {
    const folders = await this.layout.attempts();
    const attempts = folders.map((folder) => new PendingFolder(this.layout, folder));
    // Each learns its record now, while it is there. A bad one is reported to whoever asks for it.
    for (const attempt of attempts) await attempt.record().catch(() => undefined);
    return attempts;
  }

  async published(tag: string): Promise<PublishedRelease | undefined> {
    const release = new FolderFiles(this.layout.releaseFolder(tag));
    return (await release.names()).length > 0 ? release : undefined;
  }

  async publishedTags(): Promise<string[]> {
    return (await this.tagsUnder([])).sort();
  }

  private async tagsUnder(parts: string[]): Promise<string[]> {
    const path = join(this.layout.root, ...parts);
    const entries = (await unlessMissing(readdir(path, { withFileTypes: true }))) ?? [];
    const isVersion = parts.length > 1 && /^v\d/.test(parts.at(-1) ?? '');
    if (isVersion && entries.some((entry) => !entry.isDirectory())) return [parts.join('/')];
    const below = entries
      .filter((entry) => entry.isDirectory() && !/^(\.|lost\+found$)/.test(entry.name))
      .map((entry) => this.tagsUnder([...parts, entry.name]));
    return (await Promise.all(below)).flat();
  }
}
