import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { describe, expect, test } from 'vitest';
import { killAt } from '../testing/checkpoints';
import { Monorepo, builtBy } from '../testing/monorepo';
import { orbRelease } from '../testing/run';
import { scratchDirectory, writeFiles } from '../testing/scratch';
import {
  BUCKET,
  REGISTRY,
  S3_ENDPOINT,
  forTest,
  freshName,
  keysOf,
  ownerClient,
  pageTags,
  pastTags,
  relayForTest,
  requireServers,
  serve,
} from '../testing/servers';

requireServers();

const KEYS = keysOf('owner');
const TAG = 'solo/v0.0.1+KK';
const s3 = (bucket = BUCKET) => ({
  type: 's3',
  bucket,
  prefix: freshName(),
  endpoint: S3_ENDPOINT,
});
const oci = () => ({ type: 'oci', repository: `${REGISTRY}/${freshName()}` });

async function succeeds(job) {
  const result = await job;
  expect(result.status, result.output).toBe(0);
  return result;
}

/** Outside any clone. */
async function download(lock, env) {
  const cwd = scratchDirectory();
  writeFiles(cwd, { lock: JSON.stringify(lock) });
  const result = await orbRelease(cwd, ['download', '--lock=lock', '--out=.'], env);
  const digest = () =>
    createHash('sha256')
      .update(readFileSync(join(cwd, 'solo/solo')))
      .digest('hex');
  return { ...result, digest };
}

async function released(destinations) {
  const repo = Monorepo.create({ ...builtBy(), destinations });
  await succeeds(repo.orb('release solo', KEYS));
  const lock = (await succeeds(repo.orb('lock KK', KEYS))).json();
  return { repo, lock, sha256: lock.releases[0].files[0].sha256 };
}

test('another machine finishes a release on S3 and OCI at once, without a build', async () => {
  const destinations = [s3(), oci()];
  const repo = Monorepo.create({
    ...builtBy('test -z "$NO_BUILD" && date +%N > "$ORB_RELEASE_OUT/solo"'),
    destinations,
  });
  await killAt('after-push', (env) => repo.orb('release solo', { ...KEYS, ...env }));
  const other = repo.freshClone();
  expect((await other.orb(`verify ${TAG} --json`, KEYS)).json().checked).toEqual([]);
  const finished = await succeeds(other.orb('release solo --json', { ...KEYS, NO_BUILD: '1' }));
  expect(finished.json().releases).toMatchObject([{ tag: TAG, status: 'finished' }]);
  expect(finished.stderr).not.toMatch(/warning/i);
  const verified = await succeeds(other.orb(`verify ${TAG} --json`, KEYS));
  expect(verified.json().checked.map(({ location }) => location)).toEqual([
    `${S3_ENDPOINT}/${BUCKET}/${destinations[0].prefix}/${TAG}`,
    `${destinations[1].repository}/solo:v0.0.1_KK`,
  ]);
});

test('a release reads one page of tags at a time, and is finished from an attempt on a later one', async () => {
  const relay = await relayForTest(`http://${REGISTRY}`);
  pageTags(relay, REGISTRY, pastTags(3000));
  const repo = Monorepo.create({
    ...builtBy('test -z "$NO_BUILD" && date +%N > "$ORB_RELEASE_OUT/solo"'),
    destinations: [{ type: 'oci', repository: `${relay.host}/${freshName()}` }],
  });
  await succeeds(repo.orb('release solo'));
  repo.change('solo');
  await killAt('after-push', (env) => repo.orb('release solo', env));
  expect(relay.requests.filter(({ path }) => path.includes('last='))).toEqual([]);
  const other = repo.freshClone();
  const finished = await succeeds(other.orb('release solo --json', { NO_BUILD: '1' }));
  expect(finished.json().releases).toMatchObject([{ tag: 'solo/v0.0.2+KK', status: 'finished' }]);
  await succeeds(other.orb('verify solo/v0.0.2+KK'));
});

test('audit reports a release whose attempt is on a later page, and publish --tag finishes it', async () => {
  const relay = await relayForTest(`http://${REGISTRY}`);
  pageTags(
    relay,
    REGISTRY,
    pastTags(3000).filter((tag) => tag.startsWith('pending-')),
  );
  const repo = Monorepo.create({
    ...builtBy('test -z "$NO_BUILD" && date +%N > "$ORB_RELEASE_OUT/solo"'),
    destinations: [{ type: 'oci', repository: `${relay.host}/${freshName()}` }],
  });
  await killAt('after-push', (env) => repo.orb('release solo', env));
  const other = repo.freshClone();
  const { findings } = (await other.orb('audit --json')).json();
  expect(findings).toMatchObject([{ kind: 'unpublished', tag: TAG }]);
  await succeeds(other.orb(`publish --tag=${TAG}`, { NO_BUILD: '1' }));
  await succeeds(other.orb(`verify ${TAG}`));
});

test('a wrong bucket or a missing right to push fails before the build', async () => {
  const relay = await relayForTest(`http://${REGISTRY}`);
  relay.rule = ({ method }) => (method === 'POST' ? { status: 403 } : undefined);
  const closed = { type: 'oci', repository: `${relay.host}/${freshName()}` };
  for (const [destination, words] of [
    [s3('absent'), 'There is no bucket'],
    [closed, 'docker login'],
  ]) {
    const repo = Monorepo.create({ ...builtBy('echo compiling'), destinations: [destination] });
    const { status, output } = await repo.orb('release solo', KEYS);
    expect([status, output]).toEqual([1, expect.stringContaining(words)]);
    expect(output).not.toContain('compiling');
  }
});

test.for(['PutObject', 'GetObject'])(
  "a bucket that denies %s in one component's folder fails before the build",
  async (right) => {
    const [Bucket, owner] = [freshName(), ownerClient()];
    await owner.createBucket({ Bucket });
    const destination = s3(Bucket);
    const repo = Monorepo.create({
      ...builtBy('echo compiling; date +%N > "$ORB_RELEASE_OUT/solo"'),
      destinations: [destination],
    });
    await succeeds(repo.orb('release solo', KEYS));
    const [Principal, arn] = [{ AWS: ['arn:aws:iam:::user/reader'] }, `arn:aws:s3:::${Bucket}`];
    const folder = `${arn}/${destination.prefix}/solo/*`;
    const Statement = [
      { Effect: 'Allow', Principal, Action: ['s3:*'], Resource: [arn, `${arn}/*`] },
      { Effect: 'Deny', Principal, Action: [`s3:${right}`], Resource: [folder] },
    ];
    const Policy = JSON.stringify({ Version: '2012-10-17', Statement });
    await owner.putBucketPolicy({ Bucket, Policy });
    repo.change('solo');
    const { status, output } = await repo.orb('release solo', keysOf('reader'));
    expect([status, output]).toEqual([1, expect.stringContaining(`Allow s3:${right} `)]);
    expect(output).not.toContain('compiling');
  },
);

test('audit finds a moved tag in a registry, and a lock file still gives the right bytes', async () => {
  const destination = oci();
  const { repo, lock, sha256 } = await released([destination]);
  repo.change('solo');
  await succeeds(repo.orb('release solo'));
  const url = `http://${destination.repository.replace('/', '/v2/')}/solo/manifests`;
  const type = 'application/vnd.oci.image.manifest.v1+json';
  const body = await (await fetch(`${url}/v0.0.2_KK`, { headers: { accept: type } })).text();
  await fetch(`${url}/v0.0.1_KK`, { method: 'PUT', headers: { 'content-type': type }, body });
  expect((await repo.orb('audit --json')).json().findings).toMatchObject([
    { kind: 'verify-failed', tag: TAG, message: expect.stringContaining('was moved') },
  ]);
  expect((await succeeds(download(lock))).digest()).toBe(sha256);
});

describe('credentials for S3', () => {
  let made;
  const published = () => (made ??= released([s3()]));

  test('do not go to an endpoint that only the lock file names', async () => {
    const { lock } = await published();
    const relay = await relayForTest(S3_ENDPOINT);
    const sources = [{ ...lock.sources[0], endpoint: relay.url }];
    const result = await download({ ...lock, sources }, { ...KEYS, AWS_ENDPOINT_URL: S3_ENDPOINT });
    expect([result.status, result.stderr]).toEqual([
      1,
      expect.stringContaining('gets no credentials'),
    ]);
    expect(relay.requests.map(({ headers }) => headers.authorization)).toEqual([undefined]);
  });

  const [id, secret] = [KEYS.AWS_ACCESS_KEY_ID, KEYS.AWS_SECRET_ACCESS_KEY];
  const START = 'https://sso.invalid/start';
  const LATER = '2999-01-01T00:00:00Z';
  const SSO_CACHE = `.aws/sso/cache/${createHash('sha1').update(START).digest('hex')}.json`;
  const SSO = `sso_start_url=${START}\nsso_region=us-east-1\nsso_account_id=1\nsso_role_name=r`;
  const FROM_PROCESS = JSON.stringify({ Version: 1, AccessKeyId: id, SecretAccessKey: secret });

  /** Hands out the owner's keys for the right proof, as Amazon's STS and SSO do. */
  function issue(request, response) {
    void text(request).then((form) => {
      const keys = {
        accessKeyId: id,
        secretAccessKey: secret,
        sessionToken: 'session',
        expiration: Date.parse(LATER),
      };
      if (request.headers['x-amz-sso_bearer_token'] === 'proof')
        return response.end(JSON.stringify({ roleCredentials: keys }));
      if (!form.includes('WebIdentityToken=proof')) return response.writeHead(403).end();
      const fields = `<AccessKeyId>${id}</AccessKeyId><SecretAccessKey>${secret}</SecretAccessKey><Expiration>${LATER}</Expiration>`;
      const result = `<AssumeRoleWithWebIdentityResult><Credentials>${fields}</Credentials></AssumeRoleWithWebIdentityResult>`;
      return response.end(
        `<AssumeRoleWithWebIdentityResponse>${result}</AssumeRoleWithWebIdentityResponse>`,
      );
    });
  }

  async function downloadWith(profile, files = {}, env = () => ({ AWS_PROFILE: 'work' })) {
    const { lock, sha256 } = await published();
    const [HOME, issuer] = [scratchDirectory(), await forTest(serve(issue))];
    writeFiles(HOME, { config: `[profile work]\n${profile}\n`, ...files });
    // Ceph knows no session that it did not begin, so the relay checks who signed, and answers.
    const relay = await relayForTest(S3_ENDPOINT);
    relay.rule = async ({ path, headers }) => {
      if (!headers.authorization?.includes(`Credential=${id}/`)) return { status: 403 };
      const Key = decodeURIComponent(path.replace(/\?.*/, '')).slice(BUCKET.length + 2);
      const { Body } = await ownerClient().getObject({ Bucket: BUCKET, Key });
      return { status: 200, body: Buffer.from(await Body.transformToByteArray()) };
    };
    const result = await download(
      { ...lock, sources: [{ ...lock.sources[0], endpoint: relay.url }] },
      {
        HOME,
        AWS_CONFIG_FILE: join(HOME, 'config'),
        AWS_EC2_METADATA_DISABLED: 'true',
        AWS_ENDPOINT_URL: issuer.url,
        AWS_ENDPOINT_URL_S3: relay.url,
        ...env(HOME),
      },
    );
    return { ...result, sha256 };
  }

  test.for([
    ['a profile', `aws_access_key_id=${id}\naws_secret_access_key=${secret}`],
    ['a program', `credential_process=echo '${FROM_PROCESS}'`],
    ['SSO', SSO, { [SSO_CACHE]: JSON.stringify({ accessToken: 'proof', expiresAt: LATER }) }],
    [
      'an OIDC token',
      '',
      { token: 'proof' },
      (home) => ({
        AWS_WEB_IDENTITY_TOKEN_FILE: join(home, 'token'),
        AWS_ROLE_ARN: 'arn:aws:iam::1:role/r',
      }),
    ],
  ])('come from %s, in the packed package', async ([, ...source]) => {
    const { digest, sha256 } = await succeeds(downloadWith(...source));
    expect(digest()).toBe(sha256);
  });

  test('that have run out are named as such', async () => {
    const expired = JSON.stringify({ accessToken: 'proof', expiresAt: '2001-01-01T00:00:00Z' });
    expect((await downloadWith(SSO, { [SSO_CACHE]: expired })).output).toContain('has expired');
  });
});
