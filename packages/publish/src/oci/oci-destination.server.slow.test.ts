import { execFile } from 'node:child_process';
import { createHash, randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { hashStream } from '@orb/disk';
import { COMPONENTS, destinationSuite } from '@orb/testing/destination-suite';
import { requirePrograms } from '@orb/testing/programs';
import { SAMPLE_TAG as TAG, failureOf, sampleRelease, storedText } from '@orb/testing/publishing';
import { recordingReporter } from '@orb/testing/reporter';
import { scratchDirectory } from '@orb/testing/scratch';
import {
  REGISTRY,
  forTest,
  freshName,
  openImpatient,
  pageTags,
  pastTags,
  relayForTest,
  requireServers,
  serve,
  startRegistry,
  startTokenServer,
} from '@orb/testing/servers';
import { afterAll, describe, expect, it } from 'vitest';
import { MANIFEST_TYPE } from './manifest';

requireServers();

const TITLE = 'org.opencontainers.image.title';
const VERSION = 'v0.0.4_KK';

async function place(host = REGISTRY, name = freshName()) {
  const relay = await relayForTest(`http://${host}`);
  const url = (path) => `http://${host}/v2/${name}/orb-ui/${path}`;
  const tags = async () => (await (await fetch(url('tags/list'))).json()).tags ?? [];
  const manifest = async (tag) =>
    (await fetch(url(`manifests/${tag}`), { headers: { accept: MANIFEST_TYPE } })).json();
  const point = async (tag, json) => {
    const put = {
      method: 'PUT',
      headers: { 'content-type': MANIFEST_TYPE },
      body: JSON.stringify(json),
    };
    expect((await fetch(url(`manifests/${tag}`), put)).status).toBe(201);
  };
  const layer = async (title, body) => {
    const digest = `sha256:${createHash('sha256').update(body).digest('hex')}`;
    const { headers } = await fetch(url('blobs/uploads/'), { method: 'POST' });
    await fetch(`${headers.get('location')}&digest=${digest}`, { method: 'PUT', body });
    return { mediaType: 'text/plain', digest, size: body.length, annotations: { [TITLE]: title } };
  };
  /** Points a tag at a manifest with one layer changed, added, or with `null` removed. */
  const change = async (tag, title, text) => {
    const old = await manifest(tag);
    const layers = old.layers.filter(({ annotations }) => annotations[TITLE] !== title);
    await point(tag, {
      ...old,
      layers: text === null ? layers : [...layers, await layer(title, text)],
    });
  };
  return {
    ...{ relay, name, tags, manifest, point, change },
    open: (reporter = recordingReporter(), options = {}) =>
      openImpatient({ type: 'oci', repository: `${relay.host}/${name}` }, { reporter, ...options }),
    async addForeignRelease(files) {
      const layers = await Promise.all(Object.entries(files).map((file) => layer(...file)));
      const config = await layer('', '{}');
      await point(VERSION, { schemaVersion: 2, mediaType: MANIFEST_TYPE, config, layers });
    },
    changePrepared: async (title, text) => change((await tags())[0], title, text),
  };
}

async function publish(store, files?, tag?) {
  return (await store.prepare({ ...(await sampleRelease(files, tag)), pinned: true })).publish();
}

describe('a registry', () => destinationSuite(place));

describe('a registry that does not delete', () => {
  let registry;
  afterAll(() => registry?.stop());
  const keeping = () => place((registry ??= startRegistry({ deletes: false })).host);

  destinationSuite(keeping);

  it('is asked no more often as releases add up', async () => {
    const { open, relay } = await keeping();
    const counts = [];
    for (let patch = 0; patch < 8; patch++) {
      const store = await open();
      expect(await store.prepared(COMPONENTS)).toEqual([]);
      await publish(store, { bin: `build ${patch}` }, `orb-ui/v0.0.${patch}`);
      counts.push(relay.requests.splice(0).length);
    }
    expect(new Set(counts.slice(4)).size).toBe(1);
  });
});

describe('a registry with more tags than fit on a page', () => {
  async function crowded(others, links = true) {
    const found = await place();
    pageTags(found.relay, REGISTRY, others, links);
    return found;
  }

  it('is asked as often after 20,000 releases as after 10', async () => {
    const counts = [];
    for (const releases of [10, 20_000]) {
      const { open, relay } = await crowded(pastTags(releases));
      const store = await open();
      expect(await store.prepared(COMPONENTS)).toEqual([]);
      await publish(store);
      counts.push(relay.requests.length);
    }
    expect(counts[1]).toBe(counts[0]);
  });

  it('lists an attempt on the first page if it deletes those of past releases', async () => {
    const { open } = await crowded(pastTags(3000).filter((tag) => tag.startsWith('v')));
    await (await open()).prepare(await sampleRelease());
    expect(await (await open()).prepared(COMPONENTS)).toMatchObject([{ tag: TAG }]);
  });

  it.for([true, false])('has every release listed, with links to next pages: %s', async (links) => {
    const store = await (await crowded(pastTags(1500), links)).open();
    expect(await store.publishedTags(['orb-ui'])).toHaveLength(1500);
  });

  it('has each release listed once if it answers every request with one full page', async () => {
    const { open, relay } = await place();
    relay.rule = () => ({ status: 200, body: JSON.stringify({ tags: pastTags(500) }) });
    expect(await (await open()).publishedTags(['orb-ui'])).toHaveLength(500);
  });

  it('is searched to the end for the attempts at one tag', async () => {
    const store = await (await crowded(pastTags(3000))).open();
    const content = await sampleRelease();
    await store.prepare(content);
    await store.prepare(await sampleRelease(undefined, 'orb-ui/v0.0.5+KK'));
    expect(await store.prepared(COMPONENTS)).toEqual([]);
    const records = [];
    for await (const attempt of store.search(TAG)) records.push(await attempt.record());
    expect(records).toEqual([content.record]);
  });
});

describe('publishing', () => {
  it('leaves one tag, on an artifact that skopeo copies', async (context) => {
    requirePrograms(context, 'skopeo');
    const { open, tags, name } = await place();
    await publish(await open(), { 'orb-ui': 'binary', empty: '' });
    expect(await tags()).toEqual([VERSION]);
    const [source, folder] = [`docker://${REGISTRY}/${name}/orb-ui:${VERSION}`, scratchDirectory()];
    const args = ['--insecure-policy', 'copy', '--src-tls-verify=false', source, `dir:${folder}`];
    await promisify(execFile)('skopeo', args);
    const read = (file) => readFileSync(join(folder, file), 'utf8');
    const files = Object.fromEntries(
      JSON.parse(read('manifest.json')).layers.map(({ annotations, digest }) => [
        annotations[TITLE],
        read(digest.slice(7)),
      ]),
    );
    expect(files).toMatchObject({ 'orb-ui': 'binary', empty: '' });
    expect(Object.keys(files)).toHaveLength(6);
  });

  it('gives oras the files, under their names', async (context) => {
    requirePrograms(context, 'oras', 'sha256sum');
    const { open, name } = await place();
    await publish(await open(), { 'a_1.0+KK.deb': 'package', empty: '' });
    const [run, cwd] = [promisify(execFile), scratchDirectory()];
    await run('oras', ['pull', '--plain-http', `${REGISTRY}/${name}/orb-ui:${VERSION}`], { cwd });
    const { stdout } = await run('sha256sum', ['-c', 'SHA256SUMS'], { cwd });
    expect(stdout).toBe('a_1.0+KK.deb: OK\nempty: OK\n');
  });

  it.for(['Upper', '_odd_-name_', '@Scope/a.b'])('finds a repository for %s', async (component) => {
    const store = await (await place()).open();
    await publish(store, undefined, `${component}/v1.0.0-Beta.1`);
    expect(await store.publishedTags([component])).toEqual([`${component}/v1.0.0-Beta.1`]);
  });

  it.for(['drop', 'lose', 'cut'])(
    'bears every third request with the effect %s',
    async (effect) => {
      const { open, relay, tags } = await place();
      const struck = new Set();
      relay.rule = ({ method, path }) => {
        const request = method + path.replace(/uploads\/.*digest/, '');
        return relay.requests.length % 3 === 0 && struck.size < struck.add(request).size
          ? effect
          : undefined;
      };
      const [store, bytes] = [await open(), randomBytes(500_000)];
      await store.prepare(await sampleRelease({ bin: bytes }));
      const release = await (await store.prepared(COMPONENTS))[0].publish();
      expect(await tags()).toEqual([VERSION]);
      let cuts = 0;
      relay.rule = () => (cuts++ < 6 ? 'cut' : undefined);
      expect(await hashStream(await release.open('bin'))).toEqual(await hashStream([bytes]));
    },
  );

  it('sends a blob again that arrived damaged, and waits as long as it is asked to', async () => {
    const { open, relay } = await place();
    const [pauses, isUpload] = [[], ({ body }) => body.length === 'binary'.length];
    relay.rule = (request) => {
      const tries = isUpload(request) && relay.requests.filter(isUpload).length;
      if (tries === 1) request.body[0] ^= 1;
      return tries === 2 ? { status: 429, headers: { 'retry-after': '7' } } : undefined;
    };
    const store = await open(undefined, {
      patience: { sleep: async (ms) => void pauses.push(ms) },
    });
    expect(await storedText(await publish(store), 'orb-ui')).toBe('binary');
    expect(pauses).toEqual([500, 7000]);
  });

  it('gives up on a registry that stays silent', async () => {
    const { host } = await forTest(serve(() => undefined));
    const store = await openImpatient(
      { type: 'oci', repository: host },
      { patience: { stall: 20 } },
    );
    expect((await failureOf(store.published(TAG))).message).toMatch(/silent.*tried 5 times/);
  });

  it('follows the pages of a list of tags', async () => {
    const { open, relay } = await place();
    relay.rule = ({ path }) =>
      path.includes('last=')
        ? { status: 200, body: '{"tags":["v2.0.0_KK"]}' }
        : {
            status: 200,
            body: '{"tags":["latest","v1.0.0"]}',
            headers: { link: '<?last=v1.0.0>; rel="next"' },
          };
    expect(await (await open()).publishedTags(['a'])).toEqual(['a/v1.0.0', 'a/v2.0.0+KK']);
  });
});

describe('a moved tag', () => {
  it.for([
    ['orb-ui', 'swapped'],
    ['orb-ui', null],
    ['SHA256SUMS', 'swapped'],
    ['extra', 'added'],
  ])('shows in the record when %s is %s, and does not reach a download', async ([title, text]) => {
    const { open, change } = await place();
    const store = await open();
    const [file] = (await (await publish(store)).record()).files;
    await change(VERSION, title, text);
    expect((await failureOf((await store.published(TAG)).record())).message).toContain('was moved');
    expect((await hashStream(await store.openByDigest(TAG, file))).sha256).toBe(file.sha256);
  });
});

describe('logging in', () => {
  let guarded;
  afterAll(async () => [(await guarded)?.tokens.close(), (await guarded)?.registry.stop()]);

  async function guardedPlace(name?) {
    guarded ??= startTokenServer().then((tokens) => ({
      tokens,
      registry: startRegistry({ auth: tokens.auth }),
    }));
    const { tokens, registry } = await guarded;
    const found = await place(registry.host, name);
    const withEntry = (entry) =>
      found.open(undefined, {
        env: { DOCKER_AUTH_CONFIG: JSON.stringify({ auths: { [found.relay.host]: entry } }) },
      });
    return { ...found, tokens, withEntry, as: (login) => withEntry({ auth: btoa(login) }) };
  }

  it('takes a token for each kind of access, once', async () => {
    const { as, tokens } = await guardedPlace();
    const store = await as('writer:pass:word');
    await store.checkAccess(['orb-ui']);
    expect(await store.prepared(['orb-ui'])).toEqual([]);
    tokens.askers.length = 0;
    expect(await storedText(await publish(store), 'orb-ui')).toBe('binary');
    expect(tokens.askers.length).toBeLessThanOrEqual(1);
  });

  it("publishes with GitLab's job token, which may not delete, and reads with an identity token", async () => {
    const { open, relay, withEntry } = await guardedPlace();
    const env = { CI_REGISTRY: relay.host, CI_JOB_TOKEN: 'job-token', HOME: scratchDirectory() };
    const reporter = recordingReporter();
    await publish(await open(reporter, { env }));
    expect(reporter.lines.join()).not.toContain('warning');
    const reader = await withEntry({ identitytoken: 'identity-token' });
    expect(await storedText(await reader.published(TAG), 'orb-ui')).toBe('binary');
    expect(await reader.prepared(['orb-ui'])).toEqual([]);
  });

  it('reads a public repository without credentials, and fails the check without the right', async () => {
    const { as, open } = await guardedPlace(`public/${freshName()}`);
    await publish(await as('writer:pass:word'));
    const nobody = await open(undefined, { env: { HOME: scratchDirectory() } });
    expect(await storedText(await nobody.published(TAG), 'orb-ui')).toBe('binary');
    expect((await failureOf(nobody.checkAccess(['orb-ui']))).code).toBe('oci-credentials');
    const reader = await as('reader:reading-password');
    expect((await failureOf(reader.checkAccess(['orb-ui']))).code).toBe('oci-denied');
    const wrong = await failureOf((await as('writer:mistyped')).checkAccess(['orb-ui']));
    expect(wrong.message).toContain('writer:*** is wrong');
  });

  it('answers a challenge for a password', async () => {
    const { open, relay } = await place();
    const challenge = { status: 401, headers: { 'www-authenticate': 'Basic realm="x"' } };
    relay.rule = ({ headers }) =>
      headers.authorization === `Basic ${btoa('me:pw')}` ? undefined : challenge;
    const env = {
      CI_REGISTRY: relay.host,
      CI_REGISTRY_USER: 'me',
      CI_REGISTRY_PASSWORD: 'pw',
      HOME: scratchDirectory(),
    };
    expect(await storedText(await publish(await open(undefined, { env })), 'orb-ui')).toBe(
      'binary',
    );
  });

  it('gives a host that a redirect names no credentials, even if it asks', async () => {
    const { as, relay } = await guardedPlace();
    const release = await publish(await as('writer:pass:word'));
    const seen = [];
    const storage = await forTest(
      serve(({ headers, url }, response) => {
        seen.push(headers.authorization);
        const challenge = { 'www-authenticate': `Bearer realm="${storage.url}/token"` };
        response.writeHead(url === '/open' ? 200 : 401, challenge).end('stored');
      }),
    );
    relay.rule = () => ({ status: 307, headers: { location: `${storage.url}/open` } });
    expect(await storedText(release, 'orb-ui')).toBe('stored');
    relay.rule = () => ({ status: 307, headers: { location: `${storage.url}/closed` } });
    await failureOf(release.open('orb-ui'));
    expect(seen).toEqual([undefined, undefined]);
  });
});
