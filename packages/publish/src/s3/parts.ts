import {
  AbortMultipartUploadCommand,
  CompleteMultipartUploadCommand,
  CreateMultipartUploadCommand,
  ListMultipartUploadsCommand,
  UploadPartCommand,
  UploadPartCopyCommand,
} from '@aws-sdk/client-s3';
import type { Progress } from '@orb/core';
import { Meter, readChunks } from '@orb/disk';
import { AT_ONCE, sideBySide } from '../network/side-by-side';
import { type ReleaseFile, requireUnchanged } from '../release-files';
import { type Bucket, md5Of } from './bucket';
import { S3Refusal, refusedWith } from './failures';

const MiB = 1024 * 1024;
const PART_BYTES = 8 * MiB;
const MOST_PARTS = 10_000;
/** Amazon copies no more in one request. */
const LARGEST_COPY = 5 * 1024 * MiB;
const COPIED_PART_BYTES = 512 * MiB;

export interface Upload {
  readonly Key: string;
  readonly UploadId: string;
}

/** The uploads in parts that were begun under a prefix, and neither completed nor aborted. */
export async function unfinishedUploads(bucket: Bucket, prefix: string): Promise<Upload[]> {
  const uploads: Upload[] = [];
  for (let from = {}; ;) {
    const input = { Bucket: bucket.name, Prefix: prefix, ...from };
    const page = await bucket.connection.send('s3:ListBucketMultipartUploads', (client) =>
      client.send(new ListMultipartUploadsCommand(input)),
    );
    for (const { Key = '', UploadId = '' } of page.Uploads ?? []) uploads.push({ Key, UploadId });
    if (!page.IsTruncated) return uploads;
    from = { KeyMarker: page.NextKeyMarker, UploadIdMarker: page.NextUploadIdMarker };
  }
}

export async function abortUpload(bucket: Bucket, upload: Upload): Promise<void> {
  await bucket.connection
    .send('s3:AbortMultipartUpload', (client) =>
      client.send(new AbortMultipartUploadCommand({ Bucket: bucket.name, ...upload })),
    )
    .catch((error: unknown) => {
      if (!refusedWith(error, 400, 404)) throw error;
    });
}

/** Sends a part of an upload that does not exist: the right is weighed, and nothing is stored. */
export async function tryRightToWrite(bucket: Bucket, upload: Upload): Promise<void> {
  const input = { Bucket: bucket.name, ...upload, PartNumber: 1, Body: Buffer.alloc(0) };
  await bucket.connection
    .send('s3:PutObject', (client) => client.send(new UploadPartCommand(input)))
    .catch((error: unknown) => {
      if (!(error instanceof S3Refusal)) throw error;
    });
}

/** `sendParts` resolves to the parts' ETags, in order. False if the key is taken. */
async function inParts(
  bucket: Bucket,
  key: string,
  sendParts: (upload: Upload & { Bucket: string }) => Promise<(string | undefined)[]>,
): Promise<boolean> {
  const object = { Bucket: bucket.name, Key: key };
  const { UploadId = '' } = await bucket.connection.send('s3:PutObject', (client) =>
    client.send(new CreateMultipartUploadCommand(object)),
  );
  const upload = { ...object, UploadId };
  let completed = false;
  try {
    const Parts = (await sendParts(upload)).map((ETag, index) => ({ ETag, PartNumber: index + 1 }));
    const input = { ...upload, MultipartUpload: { Parts } };
    completed = await bucket.unlessTaken((client, condition) =>
      client.send(new CompleteMultipartUploadCommand({ ...input, ...condition })),
    );
  } catch (error) {
    // Either another job aborted it, or it was completed and the reply got lost.
    if (!refusedWith(error, 'NoSuchUpload') || !(await bucket.list(key)).includes('')) throw error;
  } finally {
    if (!completed) await abortUpload(bucket, upload).catch(() => undefined);
  }
  return completed;
}

/**
 * A file in parts of one size. A few buffers take turns, so a part is valid until `AT_ONCE` more
 * have been asked for. The last one comes only once the file's digest is known to be right.
 */
async function* partsOf(file: ReleaseFile): AsyncGenerator<Buffer> {
  const size = Math.min(file.size + 1, Math.max(PART_BYTES, Math.ceil(file.size / MOST_PARTS)));
  const buffers: Buffer[] = [];
  const meter = new Meter();
  let [count, filled] = [0, 0];
  const part = (): Buffer => (buffers[count % AT_ONCE] ??= Buffer.allocUnsafe(size));
  for await (const chunk of 'path' in file ? readChunks(file.path) : [file.bytes]) {
    if (meter.add(chunk).size > file.size) break;
    for (let start = 0; start < chunk.length;) {
      if (filled === size) {
        yield part();
        [count, filled] = [count + 1, 0];
      }
      const copied = chunk.copy(part(), filled, start);
      [start, filled] = [start + copied, filled + copied];
    }
  }
  requireUnchanged(file, meter.digest());
  yield part().subarray(0, filled);
}

/** MD5 takes longer than all the rest of an upload, so parts get one only if the server insists. */
function partSender(
  bucket: Bucket,
  upload: Upload & { Bucket: string },
  progress: Progress,
): (part: Buffer, number: number) => Promise<string | undefined> {
  let insists = false;
  return async function send(Body, PartNumber): Promise<string | undefined> {
    const md5 = insists && md5Of(Body);
    try {
      const { ETag } = await bucket.connection.send('s3:PutObject', (client) =>
        client.send(new UploadPartCommand({ ...upload, PartNumber, Body, ...md5 })),
      );
      progress.advance(Body.length);
      return ETag;
    } catch (error) {
      if (md5 || !refusedWith(error, 400)) throw error;
      insists = true;
      return send(Body, PartNumber);
    }
  };
}

/** Stores a file under a key that no other job writes. The server checks each part. */
export async function uploadFile(
  bucket: Bucket,
  key: string,
  file: ReleaseFile,
  progress: Progress,
): Promise<void> {
  if (file.size <= PART_BYTES) {
    for await (const whole of partsOf(file)) await bucket.create(key, whole);
    return progress.advance(file.size);
  }
  await inParts(bucket, key, async (upload) => {
    const send = partSender(bucket, upload, progress);
    const sent: Promise<string | undefined>[] = [];
    try {
      for await (const part of partsOf(file)) {
        const sending = send(part, sent.length + 1);
        // It is awaited only when its buffer is needed, and must not count as unhandled till then.
        sending.catch(() => undefined);
        sent.push(sending);
        await sent.at(-AT_ONCE);
      }
      return await Promise.all(sent);
    } finally {
      await Promise.allSettled(sent);
    }
  });
}

/** Copies within the server. False if the key is taken. */
export async function copyFile(
  bucket: Bucket,
  from: string,
  key: string,
  size: number,
  [largest, partBytes] = [LARGEST_COPY, COPIED_PART_BYTES],
): Promise<boolean> {
  if (size <= largest) return bucket.copy(from, key);
  const step = Math.max(partBytes, Math.ceil(size / MOST_PARTS));
  const copied = await inParts(bucket, key, async (upload) => {
    const tags = Array.from<string | undefined>({ length: Math.ceil(size / step) });
    await sideBySide([...tags.keys()], async (index) => {
      const input = {
        ...upload,
        PartNumber: index + 1,
        CopySource: bucket.sourceOf(from),
        CopySourceRange: `bytes=${index * step}-${Math.min(size, (index + 1) * step) - 1}`,
      };
      const { CopyPartResult } = await bucket.connection.send('s3:PutObject', (client) =>
        client.send(new UploadPartCopyCommand(input)),
      );
      tags[index] = CopyPartResult?.ETag;
    });
    return tags;
  });
  // The object is there, so any other upload to its key is needless, a killed job's too.
  for (const upload of await unfinishedUploads(bucket, key)) {
    if (upload.Key === key) await abortUpload(bucket, upload);
  }
  return copied;
}
