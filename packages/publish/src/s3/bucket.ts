import { createHash } from 'node:crypto';
import type { Readable } from 'node:stream';
import {
  CopyObjectCommand,
  DeleteObjectCommand,
  GetObjectCommand,
  ListObjectsV2Command,
  PutObjectCommand,
  type S3Client,
} from '@aws-sdk/client-s3';
import { skipping } from '../network/retries';
import type { Connection } from './connection';
import { refusedWith } from './failures';

/** The server checks every body against the SHA-256 in its signature. Object Lock demands this too. */
export function md5Of(body: Buffer): { ContentMD5: string } {
  return { ContentMD5: createHash('md5').update(body).digest('base64') };
}

/** The objects of one bucket. */
export class Bucket {
  constructor(
    readonly name: string,
    readonly connection: Connection,
  ) {}

  locationOf(key: string): string {
    return `${this.connection.root}/${key.replace(/\/$/, '')}`;
  }

  /** How a request names an object to copy from. */
  sourceOf(key: string): string {
    return [this.name, ...key.split('/')].map(encodeURIComponent).join('/');
  }

  /** The keys that start with `prefix`, without it. */
  async list(prefix: string): Promise<string[]> {
    const keys: string[] = [];
    let token: string | undefined;
    do {
      const input = { Bucket: this.name, Prefix: prefix, ContinuationToken: token };
      const page = await this.connection.send('s3:ListBucket', (client) =>
        client.send(new ListObjectsV2Command(input)),
      );
      for (const { Key = '' } of page.Contents ?? []) keys.push(Key.slice(prefix.length));
      token = page.NextContinuationToken;
    } while (token);
    return keys;
  }

  /** `undefined` if there is no such object. */
  async open(key: string): Promise<Readable | undefined> {
    const from = async (offset: number): Promise<Readable> => {
      const input = { Bucket: this.name, Key: key, ...(offset && { Range: `bytes=${offset}-` }) };
      const { Body, ContentRange } = await this.connection.send('s3:GetObject', (client) =>
        client.send(new GetObjectCommand(input)),
      );
      return skipping(ContentRange ? 0 : offset, Body as Readable);
    };
    return this.connection.retries.resuming(from).catch((error: unknown) => {
      if (!refusedWith(error, 'NoSuchKey')) throw error;
      return undefined;
    });
  }

  /** False if the key is taken. */
  create(key: string, body: Buffer): Promise<boolean> {
    const input = { Bucket: this.name, Key: key, Body: body, ...md5Of(body) };
    return this.unlessTaken((client, condition) =>
      client.send(new PutObjectCommand({ ...input, ...condition })),
    );
  }

  /** False if the key is taken. */
  copy(from: string, key: string): Promise<boolean> {
    const input = { Bucket: this.name, Key: key, CopySource: this.sourceOf(from) };
    return this.unlessTaken((client, condition) =>
      client.send(new CopyObjectCommand({ ...input, ...condition })),
    );
  }

  async remove(key: string): Promise<void> {
    await this.connection
      .send('s3:DeleteObject', (client) =>
        client.send(new DeleteObjectCommand({ Bucket: this.name, Key: key })),
      )
      .catch((error: unknown) => {
        if (!refusedWith(error, 'NoSuchKey')) throw error;
      });
  }

  /**
   * Writes on condition that the key is free, and is false if it is not. Some servers ignore the
   * condition, so no caller relies on it alone. One that refuses it is asked without.
   */
  async unlessTaken(
    write: (client: S3Client, condition: { IfNoneMatch?: string }) => Promise<unknown>,
    conditional = true,
  ): Promise<boolean> {
    const condition = conditional ? { IfNoneMatch: '*' } : {};
    try {
      await this.connection.send('s3:PutObject', (client) => write(client, condition));
      return true;
    } catch (error) {
      if (refusedWith(error, 412)) return false;
      if (!conditional || !refusedWith(error, 501, 'NotImplemented')) throw error;
      return this.unlessTaken(write, false);
    }
  }
}
