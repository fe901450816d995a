import { Readable } from 'node:stream';
import { RECORD_FILE, type ReleaseRecord, hasCode } from '@orb/core';
import { hashStream } from '@orb/disk';
import { noSuchFile } from '../attempt-errors';
import type { PublishedRelease } from '../destination';
import { readRecord } from '../release-files';
import type { GitHubApi } from './api';
import { badReply, hasStatus, unavailable, unlessNotFound } from './failures';
import { type Asset, type Release, assetSchema } from './replies';

/** Below the smallest page size, the list within a release cannot have been cut short. */
const SURELY_WHOLE = 30;

/** Empty if the release is gone. */
export async function listAssets(api: GitHubApi, release: Release): Promise<Asset[]> {
  const action = `list the files of ${release.tag_name}`;
  const path = `/releases/${release.id}/assets`;
  return (await unlessNotFound(api.list({ action, path, reply: assetSchema }))) ?? [];
}

/** An asset's bytes. A download that breaks off starts again, less what was already passed on. */
async function* download(api: GitHubApi, asset: Asset): AsyncGenerator<Buffer> {
  let passed = 0;
  async function* fromStart(): AsyncGenerator<Buffer, undefined> {
    let read = 0;
    try {
      const body = await api.download(`send ${asset.name}`, `/releases/assets/${asset.id}`);
      for await (const chunk of body as AsyncIterable<Buffer>) {
        read += chunk.length;
        if (read > asset.size) throw badReply(`${asset.name} is longer than GitHub says it is.`);
        if (read > passed) yield chunk.subarray(chunk.length - (read - passed));
      }
    } catch (error) {
      throw hasStatus(error, 404)
        ? noSuchFile(asset.name, api.place)
        : api.transport.explain(error);
    }
    if (read < asset.size) throw unavailable(`The download of ${asset.name} broke off.`);
  }
  // Each restart gets further than the last or uses up the tries, so this ends.
  let chunks = fromStart();
  try {
    for (;;) {
      const next = await api.retrying((isRetry) => {
        if (isRetry) chunks = fromStart();
        return chunks.next();
      });
      if (next.done) return;
      passed += next.value.length;
      yield next.value;
    }
  } finally {
    await chunks.return(undefined);
  }
}

function statedSha256({ digest }: Asset): string | undefined {
  return /^sha256:([0-9a-f]{64})$/.exec(digest ?? '')?.[1];
}

export async function assetSha256(api: GitHubApi, asset: Asset): Promise<string> {
  return statedSha256(asset) ?? (await hashStream(download(api, asset))).sha256;
}

/** The files of a release or a draft, as they were when it was fetched. */
export class ReleaseAssets implements PublishedRelease {
  readonly location: string;
  private listed: Asset[] | undefined;

  constructor(
    private readonly api: GitHubApi,
    private readonly release: Release,
  ) {
    this.location = release.html_url;
    if (release.assets.length < SURELY_WHOLE) this.listed = release.assets;
  }

  async names(): Promise<string[]> {
    return (await this.assets()).map((asset) => asset.name).sort();
  }

  async open(name: string): Promise<Readable> {
    return Readable.from(download(this.api, await this.asset(name)), { objectMode: false });
  }

  async record(): Promise<ReleaseRecord | undefined> {
    try {
      return await readRecord(await this.open(RECORD_FILE), `${RECORD_FILE} of ${this.location}`);
    } catch (error) {
      if (hasCode(error, 'file-missing')) return undefined;
      throw error;
    }
  }

  async sha256(name: string): Promise<string> {
    return assetSha256(this.api, await this.asset(name));
  }

  async statedDigests(): Promise<Map<string, string>> {
    const digests = new Map<string, string>();
    for (const asset of await this.assets()) {
      const digest = statedSha256(asset);
      if (digest) digests.set(asset.name, digest);
    }
    return digests;
  }

  private async assets(): Promise<Asset[]> {
    this.listed ??= await listAssets(this.api, this.release);
    return this.listed.filter((asset) => asset.state === 'uploaded');
  }

  private async asset(name: string): Promise<Asset> {
    const asset = (await this.assets()).find((candidate) => candidate.name === name);
    if (!asset) throw noSuchFile(name, this.location);
    return asset;
  }
}
