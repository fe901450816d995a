import type { Readable } from 'node:stream';
import {
  type FileRecord,
  RECORD_FILE,
  ReleaseError,
  type ReleaseRecord,
  SIGNATURE_FILES,
  checksumDifferences,
  hasCode,
  oneLine,
} from '@orb/core';
import { noSuchFile } from '../attempt-errors';
import type { PublishedRelease } from '../destination';
import { checksumFiles, readRecord } from '../release-files';
import { registryTag } from './names';
import type { Repository } from './repository';

/** The layers that a tag of the registry pointed at when it was read. Each is read by its digest. */
export class LayerFiles implements PublishedRelease {
  readonly location: string;

  constructor(
    private readonly repository: Repository,
    protected readonly tag: string,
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
    return body ? readRecord(body, source) : undefined;
  }

  /** Of two layers with one name, the last is what a pull leaves on the disk. */
  sha256(name: string): Promise<string> {
    const layer = this.layers.findLast((file) => file.name === name);
    return layer ? Promise.resolve(layer.sha256) : Promise.reject(noSuchFile(name, this.location));
  }
}

/** A release. Registries let its tag be overwritten, so its layers are held against its record. */
class PublishedLayers extends LayerFiles {
  override async record(): Promise<ReleaseRecord | undefined> {
    const record = await super.record();
    if (!record) return undefined;
    const layers = this.layers.filter(
      ({ name }) => ![RECORD_FILE, ...SIGNATURE_FILES].includes(name),
    );
    const [difference] =
      record.tag === this.tag
        ? checksumDifferences([...record.files, ...checksumFiles(record.files)], layers)
        : [`it points at the files of ${record.tag}`];
    if (difference === undefined) return record;
    throw new ReleaseError(
      'invalid-document',
      `The registry's tag ${this.location} was moved: ${oneLine(difference, 500)}.`,
      'Point it at the original again, or yank the release. Lock files are not affected.',
    );
  }
}

export async function publishedIn(
  repository: Repository,
  tag: string,
): Promise<LayerFiles | undefined> {
  const reference = registryTag(tag);
  const manifest = await repository.manifest(reference);
  return manifest && new PublishedLayers(repository, tag, reference, manifest.files);
}
