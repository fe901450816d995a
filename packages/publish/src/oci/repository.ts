import type { Readable } from 'node:stream';
import { type Progress, hasCode } from '@orb/core';
import { Meter, hashStream, readChunks } from '@orb/disk';
import * as v from 'valibot';
import { skipping } from '../network/retries';
import { type ReleaseFile, artifactChanged, requireUnchanged } from '../release-files';
import { MANIFEST_TYPE, type Manifest, manifestSchema, readManifest } from './manifest';
import { type Registry, type Request, parseJson, withQuery } from './registry';
import { type Reply, badReply, bodyOf } from './transport';

/** A registry says that a tag is not there if it points at a kind that was not asked for. */
const ANY_MANIFEST = [
  MANIFEST_TYPE,
  'application/vnd.oci.image.index.v1+json',
  'application/vnd.docker.distribution.manifest.v2+json',
  'application/vnd.docker.distribution.manifest.list.v2+json',
].join(', ');

const PAGE_SIZE = 1000;
const FIRST_PAGE = `tags/list?n=${PAGE_SIZE}`;

const tagsSchema = v.object({ tags: v.nullish(v.array(v.string()), []) });

type Details = Partial<Pick<Request, 'headers' | 'body' | 'tolerate'>>;

/** The tags, manifests and blobs of one repository in a registry. */
export class Repository {
  readonly location: string;

  constructor(
    private readonly registry: Registry,
    private readonly name: string,
  ) {
    this.location = `${registry.host}/${name}`;
  }

  async tags(): Promise<string[]> {
    const tags: string[] = [];
    const seen = new Set<string>();
    let url: URL | undefined = this.url(FIRST_PAGE);
    while (url && !seen.has(url.href)) {
      seen.add(url.href);
      const page = await this.tagPage(url);
      tags.push(...page.tags);
      url = page.next;
    }
    return [...new Set(tags)];
  }

  /** The first page, unless the address of another is given. */
  async tagPage(url = this.url(FIRST_PAGE)): Promise<{ tags: string[]; next: URL | undefined }> {
    const [reply, body] = await this.ask('GET', url, { tolerate: [404] });
    if (reply.status === 404) return { tags: [], next: undefined };
    const page = parseJson(tagsSchema, body);
    if (!page) throw badReply(`${this.location} did not answer with a list of tags.`);
    const link = /<([^>]+)>\s*;\s*rel="?next/.exec(String(reply.message.headers.link))?.[1];
    const { tags } = page;
    if (link) return { tags, next: this.registry.transport.resolve(link, url) };
    // The link is optional, so a full page may not be the last.
    const last = tags.length === PAGE_SIZE && tags.at(-1);
    return {
      tags,
      next: last ? this.url(`${FIRST_PAGE}&last=${encodeURIComponent(last)}`) : undefined,
    };
  }

  async manifest(tag: string): Promise<(Manifest & { digest: string }) | undefined> {
    const details = { headers: { accept: ANY_MANIFEST }, tolerate: [404] };
    const [{ status }, body] = await this.ask('GET', this.url(`manifests/${tag}`), details);
    if (status === 404) return undefined;
    const manifest = parseJson(manifestSchema, body);
    if (!manifest) throw badReply(`${this.location}:${tag} is not a manifest.`);
    return { ...readManifest(manifest), digest: `sha256:${new Meter().add(body).digest().sha256}` };
  }

  async putManifest(tag: string, bytes: Buffer): Promise<void> {
    const headers = { 'content-type': MANIFEST_TYPE, 'content-length': `${bytes.length}` };
    await this.ask('PUT', this.url(`manifests/${tag}`), { headers, body: () => [bytes] });
  }

  /** False if the registry does not delete, or not for these credentials. */
  async deleteManifest(digest: string): Promise<boolean> {
    const tolerate = [400, 401, 403, 404, 405, 501];
    const [{ status }] = await this.ask('DELETE', this.url(`manifests/${digest}`), { tolerate });
    return status < 300 || status === 404;
  }

  /** `undefined` if there is no such blob. */
  async openBlob(sha256: string): Promise<Readable | undefined> {
    const { retries } = this.registry;
    const url = this.url(`blobs/sha256:${sha256}`);
    let missing = false;
    const stream = await retries.resuming(async (offset) => {
      const details = offset ? { headers: { range: `bytes=${offset}-` } } : { tolerate: [404] };
      const { status, message } = await retries.run(() => this.send('GET', url, details));
      missing = status === 404;
      return skipping(status === 206 ? 0 : offset, message);
    });
    return missing ? void stream.destroy() : stream;
  }

  /** Begins an upload and gives it up. Not every registry can cancel one, but all let it lapse. */
  async checkPush(): Promise<void> {
    const url = await this.registry.retries.run(() => this.beginUpload());
    await this.send('DELETE', url, {}).then(bodyOf, () => undefined);
  }

  /** The registry checks the bytes against the digest, so they are hashed here only if it fails. */
  async putBlob(file: ReleaseFile, progress: Progress | undefined): Promise<void> {
    let reported = 0;
    const report = (sent: number): void => {
      if (sent > reported) progress?.advance(sent - reported);
      reported = Math.max(reported, sent);
    };
    async function* body(): AsyncGenerator<Buffer> {
      let sent = 0;
      for await (const chunk of 'path' in file ? readChunks(file.path) : [file.bytes]) {
        if ((sent += chunk.length) > file.size) break;
        yield chunk;
        report(sent);
      }
      if (sent !== file.size) throw artifactChanged(file, `it no longer has ${file.size} bytes`);
    }
    const digest = `sha256:${file.sha256}`;
    const headers = {
      'content-type': 'application/octet-stream',
      'content-length': `${file.size}`,
    };
    await this.registry.retries.run(async () => {
      const known = await this.send('HEAD', this.url(`blobs/${digest}`), { tolerate: [404] });
      await bodyOf(known);
      if (known.status !== 404) return;
      const url = withQuery(await this.beginUpload(), new URLSearchParams({ digest }));
      try {
        await bodyOf(await this.send('PUT', url, { headers, body }));
      } catch (error) {
        if ('path' in file && !hasCode(error, 'artifact-changed', 'artifact-unreadable'))
          requireUnchanged(file, await hashStream(readChunks(file.path)));
        throw error;
      }
    });
    report(file.size);
  }

  private async beginUpload(): Promise<URL> {
    const headers = { 'content-length': '0' };
    const reply = await this.send('POST', this.url('blobs/uploads/'), { headers });
    await bodyOf(reply);
    return this.registry.transport.resolve(reply.message.headers.location, reply.url);
  }

  private url(path: string): URL {
    return new URL(`/v2/${this.name}/${path}`, this.registry.url);
  }

  private send(method: string, url: URL, details: Details): Promise<Reply> {
    const action = ['GET', 'HEAD'].includes(method) ? 'pull from' : 'push to';
    return this.registry.send({ method, url, repository: this.name, action, ...details });
  }

  /** A request with a small reply, which is tried again until all of that has arrived. */
  private ask(method: string, url: URL, details: Details): Promise<[Reply, Buffer]> {
    return this.registry.retries.run(async () => {
      const reply = await this.send(method, url, details);
      return [reply, await bodyOf(reply)];
    });
  }
}
