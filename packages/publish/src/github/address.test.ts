import { failureOf } from '@orb/testing/publishing';
import { describe, expect, it } from 'vitest';
import { locate } from '../kinds';
import { describeAddress, githubAddress } from './address';

const PUBLIC = 'https://api.github.com';
const actions = { GITHUB_API_URL: 'http://127.0.0.1:9/api/v3/', GITHUB_REPOSITORY: 'from/env' };

describe('githubAddress', () => {
  it.for([
    ['https://github.com/acme/orb', PUBLIC],
    ['https://x-access-token:secret@github.com/acme/orb.git/', PUBLIC],
    ['git@github.com:acme/orb.git', PUBLIC],
    ['GitHub.com:/acme/orb', PUBLIC],
    ['ssh://git@ssh.github.com:443/acme/orb.git', PUBLIC],
    ['git://github.com/acme/orb.git', PUBLIC],
    ['octo@octo.ghe.com:acme/orb.git', 'https://api.octo.ghe.com'],
    ['https://git.example:8443/acme/orb.git', 'https://git.example:8443/api/v3'],
    ['ssh://git@git.example:2222/acme/orb.git', 'https://git.example/api/v3'],
  ])('reads %s', ([remoteUrl, apiUrl]) => {
    const address = githubAddress({ remoteUrl, env: {} });
    expect(address).toEqual({ type: 'github', repository: 'acme/orb', apiUrl });
  });

  it.for([undefined, '/srv/acme/orb.git', '../orb', 'file:///acme/orb', 'C:/acme/orb'])(
    'falls back on the variables of Actions for the remote %s',
    async (remoteUrl) => {
      expect(githubAddress({ remoteUrl, env: actions })).toMatchObject({
        repository: 'from/env',
        apiUrl: 'http://127.0.0.1:9/api/v3',
      });
      const failure = await failureOf(() => githubAddress({ remoteUrl, env: {} }));
      expect(failure.code).toBe('github-address');
    },
  );

  it('puts options before the remote, and a known host before the variables', () => {
    const hints = { remoteUrl: 'git@github.com:acme/orb', env: actions };
    expect(githubAddress(hints)).toMatchObject({ repository: 'acme/orb', apiUrl: PUBLIC });
    const options = { repository: 'a/b', apiUrl: 'https://git.example/api/v3' };
    expect(githubAddress({ ...hints, ...options })).toMatchObject(options);
  });

  it('puts GITHUB_API_URL before a guess from an unknown host', () => {
    const address = githubAddress({ remoteUrl: 'work-alias:acme/orb', env: actions });
    expect(address).toMatchObject({ repository: 'acme/orb', apiUrl: 'http://127.0.0.1:9/api/v3' });
  });

  it.for([
    { remoteUrl: 'https://me:secret@gitlab.com/acme/orb' },
    { remoteUrl: undefined, repository: 'acme/..' },
    { remoteUrl: undefined, repository: 'https://me:secret@git.example/acme/orb' },
    { remoteUrl: undefined, repository: 'a/b', apiUrl: 'https://me:secret@git.example' },
    { remoteUrl: undefined, repository: 'a/b', apiUrl: 'git.example' },
  ])('refuses %j without showing a password', async (hints) => {
    const failure = await failureOf(() => githubAddress({ ...hints, env: {} }));
    expect(failure.code).toBe('github-address');
    expect(failure.message).not.toContain('secret');
  });
});

it('describes an address as people know it', () => {
  const github = { type: 'github', repository: 'acme/orb', apiUrl: PUBLIC } as const;
  expect(describeAddress(github)).toBe('github.com/acme/orb');
  expect(locate({ type: 'directory', path: 'releases' }, { root: '/srv' }).label).toBe(
    '/srv/releases',
  );
});
