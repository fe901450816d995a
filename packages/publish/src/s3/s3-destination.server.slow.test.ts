import { randomBytes } from 'node:crypto';
import { hashStream } from '@orb/disk';
import { COMPONENTS, destinationSuite } from '@orb/testing/destination-suite';
import { requirePrograms } from '@orb/testing/programs';
import { SAMPLE_TAG as TAG, failureOf, sampleRelease, storedText } from '@orb/testing/publishing';
import { recordingReporter } from '@orb/testing/reporter';
import {
  BUCKET,
  S3_ENDPOINT,
  forTest,
  freshName,
  keysOf,
  openImpatient,
  ownerClient,
  relayForTest,
  requireServers,
  serve,
  startMinio,
} from '@orb/testing/servers';
import { afterAll, beforeEach, describe, expect, it } from 'vitest';
import { Bucket } from './bucket';
import { Connection } from './connection';
import { copyFile } from './parts';

requireServers();

const LARGE = randomBytes(17 * 2 ** 20);
const xml = (status, code, more = '') => ({
  status,
  body: `<Error><Code>${code}</Code>${more}</Error>`,
});

async function place(Bucket = BUCKET, server = S3_ENDPOINT) {
  const [relay, prefix, owner] = [await relayForTest(server), freshName(), ownerClient(server)];
  const address = { type: 's3' as const, bucket: Bucket, prefix, endpoint: relay.url };
  const keys = async () =>
    (await owner.listObjectsV2({ Bucket, Prefix: prefix })).Contents?.map(({ Key }) => Key!) ?? [];
  const put = (key, Body) => owner.putObject({ Bucket, Key: key, Body });
  return {
    relay,
    address,
    keys,
    needsRecord: true,
    uploads: async () =>
      (await owner.listMultipartUploads({ Bucket, Prefix: prefix })).Uploads ?? [],
    open: (reporter = recordingReporter(), options = {}) =>
      openImpatient(address, { env: keysOf('owner'), reporter, ...options }),
    addForeignRelease: (files) =>
      Promise.all(
        Object.entries(files).map(([name, text]) => put(`${prefix}/${TAG}/${name}`, text)),
      ),
    async changePrepared(name, text) {
      const Key = (await keys()).find((key) => key.endsWith(`/${name}`));
      await (text === null ? owner.deleteObject({ Bucket, Key }) : put(Key, text));
    },
  };
}

describe('Ceph', () => destinationSuite(place));

describe('MinIO', () => {
  let minio;
  beforeEach((context) => {
    requirePrograms(context, 'minio');
    minio ??= startMinio();
  });
  afterAll(() => minio?.stop());
  destinationSuite(() => place(BUCKET, minio.endpoint));
});

describe('a server that ignores conditions', () =>
  destinationSuite(async () => {
    const ignoring = await place();
    const signer = ownerClient().config;
    // The header is signed, so the request is signed anew without it.
    ignoring.relay.rule = async (request) => {
      if (!request.headers['if-none-match']) return undefined;
      for (const name of ['if-none-match', 'authorization', 'connection'])
        Reflect.deleteProperty(request.headers, name);
      const [path, query] = request.path.split('?');
      const scheme = {
        name: 'sigv4',
        signingName: 's3',
        signingRegion: 'us-east-1',
        properties: {},
      };
      const { headers } = await (
        await signer.signer(scheme)
      ).sign({
        ...request,
        path,
        query: Object.fromEntries(new URLSearchParams(query)),
      });
      Object.assign(request.headers, headers);
      return undefined;
    };
    return ignoring;
  }));

describe('publishing', () => {
  it('lays a release out as a directory does, and writes its record last, on condition', async () => {
    const { open, keys, relay, address } = await place();
    const names = ['a b+c%41?#&é.bin', 'empty'];
    const content = await sampleRelease({ [names[0]]: 'odd', empty: '' });
    const attempt = await (await open()).prepare(content);
    expect((await keys()).filter((key) => !key.includes('/.pending/'))).toEqual([]);
    expect(await storedText(await attempt.publish(), names[0])).toBe('odd');
    const all = [
      ...names.flatMap((name) => [name, `${name}.sha256`]),
      'SHA256SUMS',
      'release.json',
    ];
    expect((await keys()).sort()).toEqual(
      all.map((name) => `${address.prefix}/${TAG}/${name}`).sort(),
    );
    const last = relay.requests.findLast(({ method }) => method === 'PUT');
    expect(last.path).toContain('%2BKK/release.json');
    expect(last.headers['if-none-match']).toBe('*');
  });

  it('refuses to prepare where a file with other bytes is in the way', async () => {
    const { open, keys, addForeignRelease } = await place();
    await addForeignRelease({ 'orb-ui': 'theirs' });
    const failure = await failureOf((await open()).prepare(await sampleRelease()));
    expect(failure.code).toBe('destination-unusable');
    expect(await keys()).toHaveLength(1);
  });

  it('keeps both files when one gets in the way after preparing', async () => {
    const { open, addForeignRelease, relay } = await place();
    const attempt = await (await open()).prepare(await sampleRelease());
    await addForeignRelease({ 'orb-ui': 'theirs' });
    expect((await failureOf(attempt.publish())).code).toBe('destination-unusable');
    expect(relay.requests.filter(({ headers }) => headers['x-amz-copy-source'])).toEqual([]);
    expect(await storedText(attempt, 'orb-ui')).toBe('binary');
  });

  it('finishes for a rival that died halfway through publishing other bytes', async () => {
    const { open, relay } = await place();
    const dying = await (await open()).prepare(await sampleRelease({ bin: 'first' }));
    const living = await (await open()).prepare(await sampleRelease({ bin: 'second' }));
    relay.rule = ({ path }) => (path.includes('KK/release.json') ? 'drop' : undefined);
    expect((await failureOf(dying.publish())).code).toBe('destination-unavailable');
    relay.rule = () => undefined;
    expect(await (await open()).published(TAG)).toBeUndefined();
    expect((await failureOf(living.publish())).code).toBe('bytes-differ');
    expect(await storedText(await (await open()).published(TAG), 'bin')).toBe('first');
  });

  it('works with a server that refuses conditions', async () => {
    const { open, relay } = await place();
    relay.rule = ({ headers }) =>
      headers['if-none-match'] ? xml(501, 'NotImplemented') : undefined;
    const store = await open();
    await store.checkAccess(COMPONENTS);
    const release = await (await store.prepare(await sampleRelease())).publish();
    expect(await storedText(release, 'orb-ui')).toBe('binary');
  });

  it.for(['drop', 'lose', 'cut'])(
    'bears every third request with the effect %s',
    async (effect) => {
      const { open, relay, uploads } = await place();
      const struck = new Set();
      relay.rule = ({ method, path }) =>
        relay.requests.length % 3 === 0 && struck.size < struck.add(method + path).size
          ? effect
          : undefined;
      const store = await open();
      const content = await sampleRelease({ large: LARGE });
      await store.prepare(content);
      const release = await (await store.prepared(COMPONENTS))[0].publish();
      expect(await release.sha256('large')).toBe(content.artifacts[0].sha256);
      expect([await store.prepared(COMPONENTS), await uploads()]).toEqual([[], []]);
    },
  );

  it('makes as many requests for the fourth release as for the first', async () => {
    const { open, relay } = await place();
    const counts = [];
    for (const patch of [1, 2, 3, 4]) {
      const store = await open();
      await store.prepared(COMPONENTS);
      await (await store.prepare(await sampleRelease(undefined, `orb-ui/v0.0.${patch}`))).publish();
      const requests = relay.requests.splice(0);
      counts.push(requests.length);
      const lists = requests.map(({ path }) => new URL(path, relay.url).searchParams.get('prefix'));
      expect(lists.filter((prefix) => prefix && !/\/\.pending\/|\/v0/.test(prefix))).toEqual([]);
    }
    expect(new Set(counts).size).toBe(1);
  });
});

describe('large files', () => {
  const isPart = ({ path }) => path.includes('partNumber=');

  it('go in parts, and one that arrives damaged is sent again', async () => {
    const { open, relay } = await place();
    relay.rule = (request) => {
      if (relay.requests.filter(isPart)[1] === request) request.body[5] ^= 1;
    };
    const content = await sampleRelease({ large: LARGE });
    const release = await (await (await open()).prepare(content)).publish();
    expect(relay.requests.filter(isPart)).toHaveLength(3 + 1);
    expect(await release.sha256('large')).toBe(content.artifacts[0].sha256);
  });

  it('carry an MD5 for a bucket that insists, as one with Object Lock does', async () => {
    const { open, relay } = await place();
    relay.rule = (request) =>
      isPart(request) && !request.headers['content-md5'] ? xml(400, 'InvalidRequest') : undefined;
    const content = await sampleRelease({ large: LARGE });
    const attempt = await (await open()).prepare(content);
    expect(await attempt.record()).toEqual(content.record);
  });

  it('leave no parts when the upload fails', async () => {
    const { open, relay, uploads, keys } = await place();
    relay.rule = ({ path }) =>
      path.includes('partNumber=2') ? xml(500, 'InternalError') : undefined;
    const preparing = (await open()).prepare(await sampleRelease({ large: LARGE }));
    expect((await failureOf(preparing)).message).toContain('tried 5 times');
    expect([await uploads(), await keys()]).toEqual([[], []]);
  });

  it("are an attempt while they are only parts, so that a dead job's are swept up", async () => {
    const { open, relay, uploads } = await place();
    relay.rule = () => (relay.requests.filter(isPart).length > 1 ? 'drop' : undefined);
    await failureOf((await open()).prepare(await sampleRelease({ large: LARGE })));
    relay.rule = () => undefined;
    expect(await uploads()).toHaveLength(1);
    const [attempt] = await (await open()).prepared(COMPONENTS);
    expect([attempt.tag, await attempt.record()]).toEqual([TAG, undefined]);
    await attempt.discard();
    expect(await uploads()).toEqual([]);
  });

  it('are copied in parts beyond the size that one request copies', async () => {
    const { address, relay, uploads } = await place();
    const options = { env: keysOf('owner'), reporter: recordingReporter() };
    const bucket = new Bucket(BUCKET, new Connection(address, BUCKET, options));
    const [from, to] = [`${address.prefix}/from`, `${address.prefix}/to`];
    await bucket.create(from, LARGE);
    await ownerClient().createMultipartUpload({ Bucket: BUCKET, Key: to });
    expect(await copyFile(bucket, from, to, LARGE.length, [2 ** 20, 6 * 2 ** 20])).toBe(true);
    expect(relay.requests.filter(isPart)).toHaveLength(3);
    expect(await hashStream(await bucket.open(to))).toEqual(await hashStream([LARGE]));
    expect(await uploads()).toEqual([]);
  });
});

describe('the access check', () => {
  const RIGHTS = [
    'ListBucket',
    'ListBucketMultipartUploads',
    'PutObject',
    'GetObject',
    'DeleteObject',
    'AbortMultipartUpload',
  ];

  async function bucketAllowing(rights, Principal = { AWS: ['arn:aws:iam:::user/reader'] }) {
    const [Bucket, owner] = [freshName(), ownerClient()];
    await owner.createBucket({ Bucket });
    const Resource = [`arn:aws:s3:::${Bucket}`, `arn:aws:s3:::${Bucket}/*`];
    const allowed = (right) => ({
      Effect: rights.includes(right) ? 'Allow' : 'Deny',
      Principal,
      Action: [`s3:${right}`],
      Resource,
    });
    const Statement = (Principal === '*' ? rights : RIGHTS).map(allowed);
    await owner.putBucketPolicy({
      Bucket,
      Policy: JSON.stringify({ Version: '2012-10-17', Statement }),
    });
    return place(Bucket);
  }
  const check = async ({ open }, env) => (await open(undefined, { env })).checkAccess(COMPONENTS);

  it('passes with the rights that the manual lists, which are enough, and leaves nothing', async () => {
    const bucket = await bucketAllowing(RIGHTS);
    await check(bucket, keysOf('reader'));
    expect(await bucket.keys()).toEqual([]);
    const store = await bucket.open(undefined, { env: keysOf('reader') });
    await (await store.prepare(await sampleRelease({ large: LARGE }))).publish();
    expect(await bucket.keys()).toHaveLength(4);
  });

  it.for(RIGHTS)('names %s when it is lacking', async (right) => {
    const bucket = await bucketAllowing(RIGHTS.filter((other) => other !== right));
    const { code, remedy } = await failureOf(check(bucket, keysOf('reader')));
    expect([code, remedy]).toEqual(['s3-denied', expect.stringContaining(`s3:${right} `)]);
  });

  async function bucketDenyingForOrbUi(right) {
    const bucket = await bucketAllowing(RIGHTS);
    const [{ bucket: Bucket, prefix }, owner] = [bucket.address, ownerClient()];
    const policy = JSON.parse((await owner.getBucketPolicy({ Bucket })).Policy);
    policy.Statement.push({
      ...policy.Statement[0],
      Effect: 'Deny',
      Action: [`s3:${right}`],
      Resource: [`arn:aws:s3:::${Bucket}/${prefix}/orb-ui/*`],
    });
    await owner.putBucketPolicy({ Bucket, Policy: JSON.stringify(policy) });
    return bucket;
  }

  it.for(['PutObject', 'AbortMultipartUpload'])(
    "names %s and the folder when it is lacking only for one component's releases",
    async (right) => {
      const bucket = await bucketDenyingForOrbUi(right);
      const store = await bucket.open(undefined, { env: keysOf('reader') });
      await store.checkAccess(['other']);
      const { code, message } = await failureOf(store.checkAccess(['other', 'orb-ui']));
      expect(code).toBe('s3-denied');
      expect(message).toMatch(new RegExp(`s3:${right} .*${bucket.address.prefix}/orb-ui/`, 's'));
      expect([await bucket.keys(), await bucket.uploads()]).toEqual([[], []]);
    },
  );

  // Ceph says that an object is absent before it weighs the right to read it.
  it('cannot tell that a first release may not be read, which is then left whole', async () => {
    const { open, keys, address } = await bucketDenyingForOrbUi('GetObject');
    const store = await open(undefined, { env: keysOf('reader') });
    await store.checkAccess(['orb-ui']);
    const attempt = await store.prepare(await sampleRelease());
    expect((await failureOf(attempt.publish())).remedy).toContain('s3:GetObject');
    const names = ['SHA256SUMS', 'orb-ui', 'orb-ui.sha256', 'release.json'];
    const published = (await keys()).filter((key) => !key.includes('/.pending/'));
    expect(published).toEqual(names.map((name) => `${address.prefix}/${TAG}/${name}`));
  });

  it('names a wrong bucket, wrong keys and no keys', async () => {
    expect((await failureOf(check(await place('absent'), keysOf('owner')))).code).toBe('s3-bucket');
    const wrong = { ...keysOf('owner'), AWS_SECRET_ACCESS_KEY: 'another' };
    expect((await failureOf(check(await place(), wrong))).message).toContain('does not accept');
    expect((await failureOf(check(await place(), {}))).message).toContain('No credentials');
  });

  it('names the right region, follows no redirect, and hides a secret that the server quotes', async () => {
    const seen = [];
    const other = await forTest(
      serve((request, response) => response.end(String(seen.push(request)))),
    );
    const bucket = await place();
    const headers = { location: other.url, 'x-amz-bucket-region': 'eu-west-3' };
    bucket.relay.rule = () => ({
      ...xml(301, 'PermanentRedirect', '<Message>No session-secret</Message>'),
      headers,
    });
    const failure = await failureOf(
      check(bucket, { ...keysOf('owner'), AWS_SESSION_TOKEN: 'session-secret' }),
    );
    expect([failure.code, seen]).toEqual(['s3-region', []]);
    expect(failure.remedy).toContain('"eu-west-3"');
    expect(failure.message).toContain('No ***');
  });

  it('is not needed to read a public bucket, which needs no keys and no right to list', async () => {
    const { open, relay } = await bucketAllowing(['GetObject'], '*');
    await (await (await open()).prepare(await sampleRelease())).publish();
    relay.requests.length = 0;
    for (const options of [{ env: {} }, { sendToken: false }]) {
      const store = await open(undefined, options);
      expect(await storedText(await store.published(TAG), 'orb-ui')).toBe('binary');
    }
    expect(relay.requests.filter(({ headers }) => headers.authorization)).toEqual([]);
  });
});
