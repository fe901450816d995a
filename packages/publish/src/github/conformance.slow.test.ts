// The stand-in is ours, so these tests hold it against things that GitHub itself publishes.
import { execFile } from 'node:child_process';
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { gitHubForTest, loopbackCertificate, startLoopbackProxy } from '@orb/testing/github';
import { requirePrograms } from '@orb/testing/programs';
import { SAMPLE_TAG as TAG, publishInChild, sampleRelease } from '@orb/testing/publishing';
import { scratchDirectory, writeFiles } from '@orb/testing/scratch';
import { expect, it, onTestFinished } from 'vitest';

it('lets the real gh view and download a release that we published', async (context) => {
  requirePrograms(context, 'gh', 'openssl');
  const tls = loopbackCertificate(scratchDirectory());
  const github = await gitHubForTest({ tls, immutableReleases: true, private: true });
  github.tags.add(TAG);
  const job = { address: github.address, content: await sampleRelease() };
  const trusting = { ...github.env, NODE_EXTRA_CA_CERTS: tls.file };
  expect(await publishInChild(job, 'exec "$@"', trusting)).toBe('published');

  // gh reaches loopback directly; this proxy stops anything else that it might try.
  const fence = await startLoopbackProxy();
  onTestFinished(() => fence.close());
  const cwd = scratchDirectory();
  const host = new URL(github.apiUrl).host;
  // Older versions send GH_ENTERPRISE_TOKEN to every host, the storage host too.
  const home = scratchDirectory();
  writeFiles(home, { 'hosts.yml': `"${host}":\n  user: sample\n  oauth_token: ${github.token}\n` });
  const env = {
    PATH: process.env.PATH,
    HOME: home,
    GH_CONFIG_DIR: home,
    GH_HOST: host,
    GH_REPO: `${host}/${github.repository}`,
    GH_NO_UPDATE_NOTIFIER: '1',
    DO_NOT_TRACK: '1',
    HTTPS_PROXY: fence.url,
    HTTP_PROXY: fence.url,
    SSL_CERT_FILE: tls.file,
  };
  const gh = (...args: string[]) => promisify(execFile)('gh', ['release', ...args], { cwd, env });

  const viewed = await gh('view', TAG, '--json', 'tagName,isDraft,body');
  expect(JSON.parse(viewed.stdout)).toEqual({
    tagName: TAG,
    isDraft: false,
    body: 'Some notes.\n',
  });
  await gh('download', TAG);
  expect(readdirSync(cwd).sort()).toEqual([
    'SHA256SUMS',
    'orb-ui',
    'orb-ui.sha256',
    'release.json',
  ]);
  expect(readFileSync(join(cwd, 'orb-ui'), 'utf8')).toBe('binary');
});

it('notices requests and replies that the OpenAPI description does not allow', async () => {
  const github = await gitHubForTest({ validate: true });
  await fetch(`${github.apiUrl}/repos/${github.repository}/releases?odd=1`, {
    method: 'POST',
    headers: { authorization: `Bearer ${github.token}` },
    body: JSON.stringify({ tag_name: TAG, make_latest: false, colour: 'red', prerelease: 'yes' }),
  });
  expect(github.violations.splice(0)).toEqual([
    'POST /releases: unknown parameter odd',
    'POST /releases: unknown field colour',
    'POST /releases: request/prerelease must be boolean',
    'POST /releases: reply/prerelease must be boolean',
  ]);
});
