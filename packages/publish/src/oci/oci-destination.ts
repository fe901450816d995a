import type { Readable } from 'node:stream';
import { type FileRecord, type Reporter, checkArtifactNames, requireTag } from '@orb/core';
import { noSuchFile } from '../attempt-errors';
import type {
  Destination,
  DestinationOptions,
  PreparedRelease,
  PublishedRelease,
  ReleaseContent,
} from '../destination';
import { sideBySide } from '../network/side-by-side';
import { newAttemptId, withRecords } from '../server-attempt';
import { splitRepository } from './address';
import { publishedIn } from './layer-files';
import { checkTagLength, componentPath, releaseTagOf } from './names';
import { type AttemptName, OciAttempt, attemptNamesAt, parseAttemptTag } from './oci-attempt';
import { Registry } from './registry';
import { Repository } from './repository';

/**
 * How many attempts one run looks at, newest first, whose version is published or may be on a later
 * page. Where the registry cannot delete, each past release has left such a tag.
 */
const DOUBTFUL_LOOKED_AT = 4;

/** Releases as artifacts, `<repository>/<component>:v<version>`, with a layer for each file. */
export class OciDestination implements Destination {
  private readonly registry: Registry;
  private readonly path: readonly string[];
  private readonly reporter: Reporter;

  constructor(repository: string, options: DestinationOptions) {
    const parts = splitRepository(repository);
    this.registry = new Registry(parts, options);
    this.path = parts.path;
    this.reporter = options.reporter;
  }

  checkAccess(components: readonly string[]): Promise<void> {
    return sideBySide(components, (component) => this.repositoryOf(component).checkPush());
  }

  checkFiles(files: readonly FileRecord[]): void {
    checkArtifactNames(files.map((file) => file.name));
  }

  async prepare(content: ReleaseContent): Promise<PreparedRelease> {
    const { tag, component } = content.record;
    this.checkFiles(content.artifacts);
    checkTagLength(tag);
    const name = { id: newAttemptId() };
    return new OciAttempt(this.repositoryOf(component), tag, name, this.reporter).fill(content);
  }

  /** Reads one page of tags. Where they are sorted, `pending-` comes before every version. */
  async prepared(components: readonly string[]): Promise<PreparedRelease[]> {
    const attempts: OciAttempt[] = [];
    await sideBySide(components, async (component) => {
      const { tags, next } = await this.repositoryOf(component).tagPage();
      const names = tags.sort().flatMap(parseAttemptTag);
      const listed = new Set(tags);
      const isOpen = ({ version }: AttemptName): boolean => !next && !listed.has(version);
      const doubtful = names.filter((name) => !isOpen(name)).slice(-DOUBTFUL_LOOKED_AT);
      attempts.push(...(await this.existing(component, [...doubtful, ...names.filter(isOpen)])));
    });
    return withRecords(attempts);
  }

  async *search(tag: string): AsyncGenerator<PreparedRelease> {
    const { component } = requireTag(tag);
    const names = await attemptNamesAt(this.repositoryOf(component), tag);
    yield* await withRecords(await this.existing(component, names));
  }

  async published(tag: string): Promise<PublishedRelease | undefined> {
    return publishedIn(this.repositoryOf(requireTag(tag).component), tag);
  }

  async publishedTags(components: readonly string[]): Promise<string[]> {
    const found: string[] = [];
    await sideBySide(components, async (component) => {
      const tags = await this.repositoryOf(component).tags();
      found.push(...tags.flatMap((tag) => releaseTagOf(component, tag) ?? []));
    });
    return found.sort();
  }

  async openByDigest(tag: string, { name, sha256 }: FileRecord): Promise<Readable> {
    const repository = this.repositoryOf(requireTag(tag).component);
    const body = await repository.openBlob(sha256);
    if (!body) throw noSuchFile(name, repository.location);
    return body;
  }

  private async existing(component: string, names: readonly AttemptName[]): Promise<OciAttempt[]> {
    const attempts: OciAttempt[] = [];
    for (const name of names) {
      const tag = releaseTagOf(component, name.version);
      const attempt = tag && new OciAttempt(this.repositoryOf(component), tag, name, this.reporter);
      if (attempt && (await attempt.exists())) attempts.push(attempt);
    }
    return attempts;
  }

  private repositoryOf(component: string): Repository {
    return new Repository(this.registry, [...this.path, ...componentPath(component)].join('/'));
  }
}
