import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { APP_TOKEN, type Trigger } from '../actions-runner';
import { MAIN, onlySolo, setUp } from '../testing/hosted';
import { RANDOM_BUILD, builtBy } from '../testing/monorepo';
import { scratchDirectory, writeFiles } from '../testing/scratch';

const ATTEST_IS_DOWN = { outage: 'actions/attest' };

test('a rerun after a failed attestation attests what the run released', async () => {
  const { repo, github, start } = await setUp(onlySolo({ build: RANDOM_BUILD }));
  const first = await start('main', { ...MAIN, ...ATTEST_IS_DOWN });
  expect(first.results.release, first.log).toBe('failure');

  const { results, log, attested } = await first.rerunFailed();

  expect(results, log).toEqual({ release: 'success' });
  expect(repo.remote.tags()).toEqual(['solo/v0.0.1+KK']);
  expect(`${attested.join()}\n`).toBe(String(github.assetBytes('solo/v0.0.1+KK', 'solo.sha256')));
});

test('a rerun after a failed attestation attests a tag that a person pushed', async () => {
  const { repo, github, start } = await setUp(builtBy());
  const tag = 'foo/v0.0.7+KK';
  repo.git('tag', tag);
  repo.git('push', '-q', 'origin', tag);
  const first = await start('tag', { event: 'push', ref: `refs/tags/${tag}`, ...ATTEST_IS_DOWN });
  expect(first.results.publish, first.log).toBe('failure');

  const { results, log, attested } = await first.rerunFailed();

  expect(results, log).toEqual({ publish: 'success' });
  expect(`${attested.join()}\n`).toBe(String(github.assetBytes(tag, 'foo.sha256')));
});

/** Runs a workflow with a command that only notes some variables. Gives its last call's. */
async function variablesSeen(destinations: object[], names: string[]) {
  const folder = scratchDirectory('bin');
  const values = names.map((name) => `$${name}`).join(',');
  const plan = `mkdir -p dist && touch dist/orb-release-plan.json`;
  writeFiles(folder, { npx: `#!/bin/sh\n${plan}\necho "${values}" > '${folder}/seen'\n` });
  const { start } = await setUp({ destinations }, { PATH: `${folder}:${process.env.PATH}` });
  return async (workflow: 'main' | 'audit', more: Partial<Trigger>) => {
    const { results, log } = await start(workflow, {
      ...MAIN,
      event: 'workflow_dispatch',
      ...more,
    });
    expect(Object.values(results), log).not.toContain('failure');
    return readFileSync(join(folder, 'seen'), 'utf8').trim();
  };
}

test("a GitHub App's token is used once it is set up, and only to release", async () => {
  const seen = await variablesSeen([{ type: 'github' }], ['GITHUB_TOKEN']);
  const app = {
    vars: { ORB_RELEASE_APP_CLIENT_ID: 'Iv1.abc' },
    secrets: { ORB_RELEASE_APP_KEY: 'key' },
  };
  const own = await seen('main', {});
  expect(own).not.toMatch(new RegExp(`^(${APP_TOKEN})?$`));
  expect(await seen('main', app)).toBe(APP_TOKEN);
  expect(await seen('audit', app)).toBe(own);
});

test('a bucket gets a role or keys, and the audit gets those that only read', async () => {
  const bucket = { type: 's3', bucket: 'releases' };
  const seen = await variablesSeen([bucket], ['AWS_ACCESS_KEY_ID', 'AWS_REGION']);
  const vars = { AWS_ROLE_ARN: 'writer', READ_AWS_ROLE_ARN: 'reader', AWS_REGION: 'eu-west-1' };
  const secrets = { AWS_ACCESS_KEY_ID: 'writes', READ_AWS_ACCESS_KEY_ID: 'reads' };
  expect(await seen('main', { vars, secrets })).toBe('key of writer,eu-west-1');
  expect(await seen('audit', { vars })).toBe('key of reader,eu-west-1');
  expect(await seen('main', { secrets })).toBe('writes,');
  expect(await seen('audit', { secrets })).toBe('reads,');
});
