import type { DestinationOptions } from '../destination';
import type { GitHubAddress } from './address';
import { GitHubApi } from './api';
import { hasStatus, unlessNotFound } from './failures';
import { ignored, immutableReleasesSchema, repositorySchema, rulesetSchema } from './replies';
import { type TagRuleset, noNarrowerThan } from './rulesets';

export interface RulesetOutcome {
  readonly name: string;
  readonly outcome: 'created' | 'updated' | 'unchanged' | 'refused';
  /** Why it was refused, as a sentence for the user. */
  readonly reason?: string;
}

export interface AppliedProtection {
  readonly rulesets: readonly RulesetOutcome[];
  readonly immutableReleases: {
    readonly outcome: 'enabled' | 'unchanged' | 'refused';
    readonly reason?: string;
  };
  /** Tags and releases can no longer change. A refused name rule does not count against this. */
  readonly enforced: boolean;
}

const NEEDS = {
  tags: 'Rulesets need admin rights, and on a private repository a paid plan.',
  names:
    'The name rule needs admin rights and an Enterprise plan; the other rules work without it.',
  releases: 'Immutable releases need admin rights, and Enterprise Server 3.20 or later.',
};

/** Whether `actual` says all that `wanted` does. GitHub adds fields and keeps no order in lists. */
function covers(actual: unknown, wanted: unknown): boolean {
  if (Array.isArray(wanted)) {
    const items: unknown = actual ?? [];
    if (!Array.isArray(items) || items.length !== wanted.length) return false;
    return wanted.every((item) => items.some((candidate) => covers(candidate, item)));
  }
  if (typeof wanted !== 'object' || wanted === null) return (actual ?? false) === wanted;
  const fields = new Map<string, unknown>(Object.entries(actual ?? {}));
  return Object.entries(wanted).every(([key, value]) => covers(fields.get(key), value));
}

async function unlessRefused<T extends string>(
  work: Promise<T>,
  needs: string,
): Promise<{ outcome: T | 'refused'; reason?: string }> {
  try {
    return { outcome: await work };
  } catch (error) {
    if (!hasStatus(error, 403, 404, 409, 422)) throw error;
    return { outcome: 'refused', reason: `${needs} ${error.message}` };
  }
}

/** Every try lists first, so a create whose reply was lost is not made twice. */
async function applyRuleset(
  api: GitHubApi,
  wanted: TagRuleset,
  needs: string,
): Promise<{ ruleset: TagRuleset; result: RulesetOutcome }> {
  const { name } = wanted;
  const action = `set the ruleset "${name}"`;
  const reply = rulesetSchema;
  let outcome: RulesetOutcome['outcome'] = 'unchanged';
  let data = wanted;
  const work = api.retrying(async () => {
    const all = await api.list({ action, path: '/rulesets?includes_parents=false', reply });
    const listed = all.find((ruleset) => ruleset.name === name);
    const path = listed ? `/rulesets/${listed.id}` : '/rulesets';
    const existing = listed && (await api.call({ action, path, reply }));
    data = noNarrowerThan(existing?.conditions?.ref_name?.include ?? [], wanted);
    if (existing && covers(existing, data)) return outcome;
    outcome = existing ? 'updated' : 'created';
    await api.writeTurn();
    await api.once({ action, method: existing ? 'PUT' : 'POST', path, data, reply });
    return outcome;
  });
  const result = { name, ...(await unlessRefused(work, needs)) };
  if (data !== wanted) {
    api.reporter.info(
      `The ruleset "${name}" still covers every tag. For release tags alone, delete it and run this again.`,
    );
  }
  return { ruleset: data, result };
}

async function enableImmutableReleases(api: GitHubApi): Promise<'enabled' | 'unchanged'> {
  const call = { action: 'turn on immutable releases', path: '/immutable-releases' };
  const state = await unlessNotFound(api.call({ ...call, reply: immutableReleasesSchema }));
  if (state?.enabled) return 'unchanged';
  await api.call({ ...call, method: 'PUT', reply: ignored });
  return 'enabled';
}

/** Each of the three settings is tried, whichever of the others GitHub refuses. */
export async function applyProtection(
  address: GitHubAddress,
  [immutable, names]: [TagRuleset, TagRuleset],
  options: DestinationOptions,
): Promise<{ rulesets: TagRuleset[]; applied: AppliedProtection }> {
  const api = new GitHubApi(address, options);
  api.requireToken('change the settings of');
  await api.call({ action: `find the repository ${api.place}`, path: '', reply: repositorySchema });
  const tags = await applyRuleset(api, immutable, NEEDS.tags);
  const nameRule = await applyRuleset(api, names, NEEDS.names);
  const immutableReleases = await unlessRefused(enableImmutableReleases(api), NEEDS.releases);
  const enforced = tags.result.outcome !== 'refused' && immutableReleases.outcome !== 'refused';
  return {
    rulesets: [tags.ruleset, nameRule.ruleset],
    applied: { rulesets: [tags.result, nameRule.result], immutableReleases, enforced },
  };
}
