import { inspect } from 'node:util';
import { LIMITS } from '@orb/core';
import { type Reply, gitHubForTest, problem } from '@orb/testing/github';
import {
  SAMPLE_TAG as TAG,
  failureOf,
  openDestination,
  openStandIn,
  sampleRelease,
  storedText,
} from '@orb/testing/publishing';
import { recordingReporter } from '@orb/testing/reporter';
import { describe, expect, it } from 'vitest';

describe('the token', () => {
  it('goes to the API but not to where a download is redirected', async () => {
    const github = await gitHubForTest({ private: true });
    github.addRelease(TAG, { bin: 'bytes' });
    await storedText(await (await openStandIn(github)).destination.published(TAG), 'bin');
    expect(github.requests.slice(-2)).toMatchObject([
      { operation: 'getAsset', authorization: `Bearer ${github.token}` },
      { operation: 'download', authorization: undefined },
    ]);
  });

  it('is kept back on request', async () => {
    const github = await gitHubForTest();
    await (await openStandIn(github, { sendToken: false })).destination.publishedTags();
    expect(github.requests).toMatchObject([{ authorization: undefined }]);
  });

  it('follows a renamed repository on its own host only', async () => {
    const [github, other] = [await gitHubForTest({ private: true }), await gitHubForTest()];
    for (const host of [github, other]) {
      const location = `${host.apiUrl}/repos/${host.repository}/releases`;
      github.faults.add({ effect: { status: 301, headers: { location } } });
      expect(await (await openStandIn(github)).destination.publishedTags()).toEqual([]);
    }
    expect(other.requests).toMatchObject([{ authorization: undefined }]);
  });

  it('does not go to an upload URL, a next page or a redirected write on another host', async () => {
    const other = await gitHubForTest();
    const github = await gitHubForTest({ foreignOrigin: new URL(other.apiUrl).origin });
    const { destination } = await openStandIn(github);
    const content = await sampleRelease();
    expect((await failureOf(destination.prepare(content))).code).toBe('github-foreign-host');
    for (let n = 0; n < 101; n++) github.addRelease(`old/v0.0.${n}`);
    expect((await failureOf(destination.publishedTags())).code).toBe('github-foreign-host');
    const effect = { status: 307, headers: { location: other.apiUrl } };
    github.faults.add({ on: 'createRelease', effect });
    expect((await failureOf(destination.prepare(content))).code).toBe('github-bad-reply');
    expect(other.requests).toEqual([]);
  });

  it('is not sent in the clear to a host that is not plainly this machine', async () => {
    const github = await gitHubForTest();
    const apiUrl = github.apiUrl.replace('127.0.0.1', '[::ffff:127.0.0.1]');
    const options = { env: github.env, reporter: recordingReporter() };
    const destination = await openDestination({ ...github.address, apiUrl }, options);
    expect((await failureOf(destination.checkAccess())).code).toBe('github-address');
    expect(github.requests).toEqual([]);
  });

  it('reaches no error, log or dump, even when the server repeats it', async () => {
    const github = await gitHubForTest();
    const { destination, lines } = await openStandIn(github);
    for (const status of [500, 422]) {
      github.faults.add({ effect: problem(status, `You sent ${github.token}`) });
    }
    const failure = await failureOf(destination.checkAccess());
    const shown = inspect([failure, lines, destination], { depth: 20 });
    expect(shown).toContain('You sent ***');
    expect(shown).not.toContain(github.token);
  });
});

describe('a reply', () => {
  it.for<[string, () => Reply, string]>([
    ['a login page', () => ({ status: 200, bytes: Buffer.from('<html>') }), 'the top level'],
    ['the wrong shape', () => ({ status: 200, json: [{ id: 'one' }] }), '0.id'],
    ['too long', () => ({ status: 200, bytes: Buffer.alloc(LIMITS.apiReplyBytes + 1) }), '64 MiB'],
    ['an endless redirect', () => ({ status: 301, headers: { location: '?again' } }), 'redirect'],
  ])('is refused if it is %s', async ([, reply, words]) => {
    const github = await gitHubForTest();
    github.faults.add({ effect: reply(), times: Infinity });
    const failure = await failureOf((await openStandIn(github)).destination.publishedTags());
    expect(failure.code).toBe('github-bad-reply');
    expect(failure.message).toContain(words);
  });

  it('is refused if its pages run in a circle', async () => {
    const github = await gitHubForTest();
    const link = `<${github.apiUrl}/repos/${github.repository}/releases?page=2>; rel="next"`;
    github.faults.add({ effect: { status: 200, json: [], headers: { link } }, times: Infinity });
    const failure = await failureOf((await openStandIn(github)).destination.publishedTags());
    expect([failure.code, github.requests.length]).toEqual(['github-bad-reply', 2]);
  });
});
