import type { DestinationOptions } from '../destination';
import type { GitHubAddress } from './address';
import { GitHubApi } from './api';
import { hasStatus, unlessNotFound } from './failures';
import { ignored, immutableReleasesSchema, repositorySchema, rulesetSchema } from './replies';
import type { TagRuleset } from './rulesets';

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
function applyRuleset(api: GitHubApi, data: TagRuleset): Promise<RulesetOutcome['outcome']> {
  const action = `set the ruleset "${data.name}"`;
  const reply = rulesetSchema;
  let outcome: RulesetOutcome['outcome'] = 'unchanged';
  return api.retrying(async () => {
    const all = await api.list({ action, path: '/rulesets?includes_parents=false', reply });
    const existing = all.find(({ name }) => name === data.name);
    const path = existing ? `/rulesets/${existing.id}` : '/rulesets';
    if (existing && covers(await api.call({ action, path, reply }), data)) return outcome;
    outcome = existing ? 'updated' : 'created';
    await api.writeTurn();
    await api.once({ action, method: existing ? 'PUT' : 'POST', path, data, reply });
    return outcome;
  });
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
): Promise<AppliedProtection> {
  const api = new GitHubApi(address, options);
  api.requireToken('change the settings of');
  await api.call({ action: `find the repository ${api.place}`, path: '', reply: repositorySchema });
  const tags = await unlessRefused(applyRuleset(api, immutable), NEEDS.tags);
  const nameRule = await unlessRefused(applyRuleset(api, names), NEEDS.names);
  const immutableReleases = await unlessRefused(enableImmutableReleases(api), NEEDS.releases);
  return {
    rulesets: [
      { name: immutable.name, ...tags },
      { name: names.name, ...nameRule },
    ],
    immutableReleases,
    enforced: tags.outcome !== 'refused' && immutableReleases.outcome !== 'refused',
  };
}
