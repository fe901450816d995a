import { BAD_GATEWAY, type GitHubStandIn, gitHubForTest } from '@orb/testing/github';
import { failureOf } from '@orb/testing/publishing';
import { recordingReporter } from '@orb/testing/reporter';
import { expect, it } from 'vitest';
import { type ProtectOptions, protectGitHub, tagRulesets } from '../index';

const namePattern = '^[a-z-]+/v\\d+$';

function protect(github: GitHubStandIn, options?: Partial<ProtectOptions>) {
  const context = { env: github.env, reporter: recordingReporter(), patience: { backoff: 0 } };
  return protectGitHub(
    [github.address],
    { root: '/', env: {} },
    { namePattern, apply: true, ...context, ...options },
  );
}

async function outcomes(github: GitHubStandIn, options?: Partial<ProtectOptions>) {
  const { rulesets, immutableReleases, enforced } = (await protect(github, options)).applied!;
  return [...[...rulesets, immutableReleases].map(({ outcome }) => outcome), enforced];
}

it('gives the rulesets without a token or a request', async () => {
  const github = await gitHubForTest();
  const { rulesets, applied } = await protect(github, { apply: false, env: {} });
  expect(rulesets.map(({ rules }) => rules.map(({ type }) => type))).toEqual([
    ['update', 'deletion', 'non_fast_forward'],
    ['tag_name_pattern'],
  ]);
  expect([applied, github.requests]).toEqual([undefined, []]);
});

it('applies everything once, and then changes nothing', async () => {
  const github = await gitHubForTest({ enterprise: true, validate: true });
  expect(await outcomes(github)).toEqual(['created', 'created', 'enabled', true]);
  expect(github.rulesets).toMatchObject(tagRulesets(namePattern));
  github.requests.length = 0;
  expect(await outcomes(github)).toEqual(['unchanged', 'unchanged', 'unchanged', true]);
  expect(github.requests.filter(({ method }) => method !== 'GET')).toEqual([]);
});

it('restores a weakened ruleset and follows a new pattern', async () => {
  const github = await gitHubForTest({ enterprise: true, validate: true });
  await protect(github);
  github.rulesets[0]!.bypass_actors = [{ actor_type: 'OrganizationAdmin', bypass_mode: 'always' }];
  const changed = { namePattern: '^new$' };
  expect(await outcomes(github, changed)).toEqual(['updated', 'updated', 'unchanged', true]);
  expect(github.rulesets).toMatchObject(tagRulesets('^new$'));
});

it('says why the name rule was refused, and applies the rest', async () => {
  const github = await gitHubForTest({ validate: true });
  expect(await outcomes(github)).toEqual(['created', 'refused', 'enabled', true]);
  expect((await protect(github)).applied!.rulesets[1]!.reason).toContain('Enterprise plan');
});

it('reports that nothing is enforced without admin rights', async () => {
  const github = await gitHubForTest({ rights: 'write' });
  expect(await outcomes(github)).toEqual(['refused', 'refused', 'refused', false]);
  expect((await failureOf(protect(github, { env: {} }))).code).toBe('github-token');
});

it('creates a ruleset once though the reply is lost', async () => {
  const github = await gitHubForTest({ enterprise: true });
  github.faults.add({ on: 'createRuleset', effect: BAD_GATEWAY, carriedOut: true });
  expect(await outcomes(github)).toEqual(['created', 'created', 'enabled', true]);
  expect(github.count('createRuleset')).toBe(2);
});

it('widens rulesets to every tag when asked, and never narrows them', async () => {
  const github = await gitHubForTest({ enterprise: true, validate: true });
  await protect(github);
  const widened = await outcomes(github, { allTags: true });
  expect(widened).toEqual(['updated', 'updated', 'unchanged', true]);
  expect(await outcomes(github)).toEqual(['unchanged', 'unchanged', 'unchanged', true]);

  github.rulesets[0]!.enforcement = 'disabled';
  const reporter = recordingReporter();
  const { rulesets } = await protect(github, { reporter });
  expect(rulesets).toEqual(tagRulesets(namePattern, true));
  expect(github.rulesets).toMatchObject(rulesets);
  expect(reporter.lines.join()).toContain('still covers every tag');
});
