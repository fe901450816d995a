import { join } from 'node:path';
import { failureOf } from '@orb/testing/publishing';
import { scratchDirectory, writeFiles } from '@orb/testing/scratch';
import { expect, it } from 'vitest';
import { findLogin } from './credentials';
import { Transport } from './transport';

const HOST = 'registry.example';

function machine(config: unknown, more = {}) {
  const HOME = scratchDirectory();
  writeFiles(HOME, {
    '.docker/config.json': typeof config === 'string' ? config : JSON.stringify(config),
    'docker-credential-any': `#!/bin/sh\nprintf '{"Username":"%s","Secret":"kept"}' "$(cat)"\n`,
    'docker-credential-none': '#!/bin/sh\necho credentials not found in native keychain; exit 1\n',
    'docker-credential-broken': '#!/bin/sh\necho secret; exit 1\n',
  });
  return { HOME, PATH: `${HOME}:${process.env.PATH}`, ...more };
}

const auth = (login: string) => ({ auth: btoa(login) });

it.for([
  [HOST, { auths: { [HOST]: auth('me:a:b') } }, 'me a:b'],
  [HOST, { auths: { [`https://${HOST}/v2/`]: { username: 'me', password: 'b' } } }, 'me b'],
  [HOST, { auths: { [`${HOST}:5000`]: auth('me:b'), [`x.${HOST}`]: auth('me:b') } }, undefined],
  ['docker.io', { auths: { 'https://index.docker.io/v1/': auth('me:b') } }, 'me b'],
  [HOST, { credHelpers: { [HOST]: 'any' }, credsStore: 'broken' }, `${HOST} kept`],
  [HOST, { credsStore: 'any' }, `${HOST} kept`],
  [HOST, { credsStore: 'none', auths: { [HOST]: auth('me:b') } }, 'me b'],
])('finds for %s in %j: %s', async ([host, config, expected]) => {
  const login = await findLogin(host, machine(config), true);
  expect(login && `${login.username} ${login.password}`).toBe(expected);
});

it('takes DOCKER_AUTH_CONFIG before the file, unless it is empty, and honours DOCKER_CONFIG', async () => {
  const env = machine({ auths: { [HOST]: auth('file:b') } });
  const user = async (more) => (await findLogin(HOST, { ...env, ...more }, true))?.username;
  const DOCKER_AUTH_CONFIG = JSON.stringify({ auths: { [HOST]: auth('variable:b') } });
  expect(await user({ DOCKER_AUTH_CONFIG })).toBe('variable');
  expect(await user({ DOCKER_AUTH_CONFIG: '' })).toBe('file');
  expect(await user({ DOCKER_CONFIG: join(env.HOME, 'absent') })).toBeUndefined();
});

it('asks a store about a host from a lock file only if the user has logged in to it', async () => {
  expect(await findLogin(HOST, machine({ credsStore: 'any' }), false)).toBeUndefined();
  const loggedIn = machine({ credsStore: 'any', auths: { [HOST]: {} } });
  expect((await findLogin(HOST, loggedIn, false))?.password).toBe('kept');
});

it("gives a job's token only to the registry of the service that issued it", async () => {
  const password = async (host, more) => (await findLogin(host, machine({}, more), true))?.password;
  const tokens = { GITHUB_TOKEN: 'hub', CI_JOB_TOKEN: 'lab', CI_REGISTRY: 'lab.example' };
  expect(await password('ghcr.io', tokens)).toBe('hub');
  expect(await password('lab.example', tokens)).toBe('lab');
  expect(await password(HOST, tokens)).toBeUndefined();
  const enterprise = { ...tokens, GITHUB_SERVER_URL: 'https://git.example' };
  expect(await password('ghcr.io', enterprise)).toBeUndefined();
  expect(await password('containers.git.example', enterprise)).toBe('hub');
});

it.for([
  ['{"auths": secret', 'is not the JSON'],
  [{ credsStore: 'broken' }, 'failed'],
  [{ credsStore: 'absent' }, 'is not installed'],
])('explains %j without quoting it', async ([config, words]) => {
  const { code, message } = await failureOf(findLogin(HOST, machine(config), true));
  expect([code, message]).toEqual(['oci-credentials', expect.stringContaining(words)]);
  expect(message).not.toContain('secret');
});

it.for([
  ['https://registry.example', 'http://storage.example/blob'],
  ['https://registry.example', 'http://127.0.0.1/token'],
  ['http://127.0.0.1:5000', 'http://tokens.example/'],
  ['http://127.0.0.1:5000', 'file:///etc/hosts'],
])('does not let %s point to %s', ([registry, target]) => {
  const base = new URL(registry);
  expect(() => new Transport(base, {}, 1).resolve(target, base)).toThrow('without https');
});
