import { Readable } from 'node:stream';
import { type Progress, ReleaseError } from '@orb/core';
import { Meter, readChunks } from '@orb/disk';
import { type ReleaseFile, artifactChanged, requireUnchanged } from '../release-files';
import type { GitHubApi } from './api';
import { GitHubFailure, hasStatus, unavailable, unlessNotFound } from './failures';
import { renamedAsset } from './file-limits';
import { assetSha256, listAssets } from './release-assets';
import { type Asset, type Release, assetSchema, ignored } from './replies';

/** Small, because a connection counts as stalled while it has not taken one whole piece. */
const PIECE_BYTES = 64 * 1024;

/** The last bytes are held back until the digest is known, so a changed file never arrives whole. */
async function* pieces(file: ReleaseFile, onSent: (bytes: number) => void): AsyncGenerator<Buffer> {
  const meter = new Meter();
  let sent = 0;
  for await (const chunk of 'path' in file ? readChunks(file.path) : [file.bytes]) {
    if (meter.add(chunk).size >= file.size) requireUnchanged(file, meter.digest());
    for (let start = 0; start < chunk.length; start += PIECE_BYTES) {
      // A copy, since the chunk's buffer is reused while the socket may still hold this piece.
      const piece = Buffer.from(chunk.subarray(start, start + PIECE_BYTES));
      onSent((sent += piece.length));
      yield piece;
    }
    if (sent === file.size) return;
  }
  throw artifactChanged(file, `expected ${file.size} bytes, got ${sent}`);
}

async function holds(api: GitHubApi, asset: Asset, file: ReleaseFile): Promise<boolean> {
  if (asset.state !== 'uploaded' || asset.size !== file.size) return false;
  return (await assetSha256(api, asset)) === file.sha256;
}

/** True if an earlier try stored the file after all. What else it left under that name is removed. */
async function salvage(api: GitHubApi, draft: Release, file: ReleaseFile): Promise<boolean> {
  const asset = (await listAssets(api, draft)).find(({ name }) => name === file.name);
  if (!asset) return false;
  if (await holds(api, asset, file)) return true;
  await api.writeTurn();
  const action = `remove the broken upload of ${file.name}`;
  const path = `/releases/assets/${asset.id}`;
  await unlessNotFound(api.once({ action, method: 'DELETE', path, reply: ignored }));
  return false;
}

/** Stores one file in a draft, and checks the name and the bytes that GitHub kept. */
export function uploadAsset(
  api: GitHubApi,
  draft: Release,
  file: ReleaseFile,
  progress: Progress,
): Promise<void> {
  let reported = 0;
  const onSent = (bytes: number): void => {
    if (bytes > reported) progress.advance(bytes - reported);
    reported = Math.max(reported, bytes);
  };
  return api.retrying(async (isRetry) => {
    if (isRetry && (await salvage(api, draft, file))) return;
    await api.writeTurn();
    const body = Readable.from(pieces(file, onSent), { objectMode: false });
    let readFailure: ReleaseError | undefined;
    body.on('error', (error) => {
      if (error instanceof ReleaseError) readFailure = error;
    });
    let asset: Asset;
    try {
      asset = await api.once({
        action: `store ${file.name}`,
        method: 'POST',
        path: `${draft.upload_url.replace(/\{.*$/, '')}?name=${encodeURIComponent(file.name)}`,
        headers: { 'content-type': 'application/octet-stream', 'content-length': `${file.size}` },
        data: body,
        reply: assetSchema,
      });
    } catch (error) {
      if (hasStatus(error, 422) && error.facts.alreadyExists) throw unavailable(error.message);
      throw readFailure ?? error;
    } finally {
      body.destroy();
    }
    if (asset.name !== file.name) throw renamedAsset(file.name, `stored it as "${asset.name}"`);
    if (await holds(api, asset, file)) return;
    throw new GitHubFailure(
      'github-upload-damaged',
      `GitHub stored other bytes for ${file.name} than were sent.`,
      'Check for a proxy that alters uploads, then run the command again.',
      { transient: true },
    );
  });
}
