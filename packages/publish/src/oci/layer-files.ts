import type { Readable } from 'node:stream';
import {
  type FileRecord,
  RECORD_FILE,
  ReleaseError,
  type ReleaseRecord,
  hasCode,
  oneLine,
} from '@orb/core';
import { noSuchFile } from '../attempt-errors';
import type { PublishedRelease } from '../destination';
import { readRecord } from '../release-files';
import { registryTag } from './names';
import type { Repository } from './repository';

/** The layers that a tag of the registry pointed at when it was read. Each is read by its digest. */
export class LayerFiles implements PublishedRelease {
  readonly location: string;

  constructor(
    private readonly repository: Repository,
    private readonly tag: string,
    reference: string,
    readonly layers: readonly FileRecord[],
  ) {
    this.location = `${repository.location}:${reference}`;
  }

  names(): Promise<string[]> {
    return Promise.resolve(this.layers.map(({ name }) => name).sort());
  }

  async open(name: string): Promise<Readable> {
    const body = await this.repository.openBlob(await this.sha256(name));
    if (!body) throw noSuchFile(name, this.location);
    return body;
  }

  async record(): Promise<ReleaseRecord | undefined> {
    const source = `${RECORD_FILE} of ${this.location}`;
    const body = await this.open(RECORD_FILE).catch((error: unknown) => {
      if (!hasCode(error, 'file-missing')) throw error;
    });
    const record = body && (await readRecord(body, source));
    if (!record || record.tag === this.tag) return record ?? undefined;
    throw new ReleaseError(
      'invalid-document',
      `${this.location} was moved: it points at the files of ${oneLine(record.tag)}.`,
      'Point it at the original again, or yank the release. Lock files are not affected.',
    );
  }

  /** Of two layers with one name, the last is what a pull leaves on the disk. */
  sha256(name: string): Promise<string> {
    const layer = this.layers.findLast((file) => file.name === name);
    return layer ? Promise.resolve(layer.sha256) : Promise.reject(noSuchFile(name, this.location));
  }

  statedDigests(): Promise<ReadonlyMap<string, string>> {
    return Promise.resolve(new Map(this.layers.map(({ name, sha256 }) => [name, sha256])));
  }
}

export async function publishedIn(
  repository: Repository,
  tag: string,
): Promise<LayerFiles | undefined> {
  const reference = registryTag(tag);
  const manifest = await repository.manifest(reference);
  return manifest && new LayerFiles(repository, tag, reference, manifest.files);
}
