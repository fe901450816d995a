import { gitHubForTest, loopbackCertificate, startLoopbackProxy } from '@orb/testing/github';
import { requirePrograms } from '@orb/testing/programs';
import {
  SAMPLE_TAG,
  failureOf,
  openStandIn,
  publishInChild,
  sampleRelease,
} from '@orb/testing/publishing';
import { scratchDirectory } from '@orb/testing/scratch';
import { expect, it, onTestFinished } from 'vitest';
import { proxyFor } from '../network/proxy';

async function proxyForTest() {
  const proxy = await startLoopbackProxy();
  onTestFinished(() => proxy.close());
  return proxy;
}

it('publishes over TLS through HTTPS_PROXY, with its credentials', async (context) => {
  requirePrograms(context, 'openssl');
  const tls = loopbackCertificate(scratchDirectory());
  const [github, proxy] = [await gitHubForTest({ tls }), await proxyForTest()];
  github.tags.add(SAMPLE_TAG);
  const HTTPS_PROXY = proxy.url.replace('//', '//me:secret@');
  const env = { ...github.env, HTTPS_PROXY, NODE_EXTRA_CA_CERTS: tls.file };
  const job = { address: github.address, content: await sampleRelease() };
  expect(await publishInChild(job, 'exec "$@"', env)).toBe('published');
  const tunnel = {
    target: new URL(github.apiUrl).host,
    authorization: `Basic ${btoa('me:secret')}`,
  };
  expect(proxy.tunnels).toContainEqual(tunnel);
});

it('goes round the proxy for a host in NO_PROXY', async () => {
  const [github, proxy] = [await gitHubForTest(), await proxyForTest()];
  const listWith = async (NO_PROXY: string) => {
    const env = { HTTP_PROXY: proxy.url, NO_PROXY };
    await (await openStandIn(github, { env })).destination.publishedTags();
    return proxy.tunnels.length;
  };
  expect([await listWith('127.0.0.1'), await listWith('other.example')]).toEqual([0, 1]);
});

it('refuses a certificate that it does not trust, without trying again', async (context) => {
  requirePrograms(context, 'openssl');
  const github = await gitHubForTest({ tls: loopbackCertificate(scratchDirectory()) });
  const { destination, pauses } = await openStandIn(github);
  const failure = await failureOf(destination.checkAccess());
  expect([failure.code, pauses]).toEqual(['github-certificate', []]);
});

it.for([
  ['*', true],
  ['a.example, git.example', true],
  ['.GIT.example', true],
  ['*.git.example:443', true],
  ['git.example:8443', false],
  ['it.example', false],
  ['', false],
] as const)('reads NO_PROXY=%j as exempting a subdomain: %s', ([no_proxy, exempt]) => {
  const proxy = proxyFor(new URL('https://api.git.example'), {
    https_proxy: 'proxy:3128',
    no_proxy,
  });
  expect(proxy).toBe(exempt ? undefined : 'http://proxy:3128');
});

it('refuses a proxy of another kind without showing its password', async () => {
  const env = { HTTPS_PROXY: 'socks5://me:secret@proxy' };
  const failure = await failureOf(() => proxyFor(new URL('https://git.example'), env));
  expect(failure.code).toBe('bad-proxy');
  expect(failure.message).not.toContain('secret');
});
