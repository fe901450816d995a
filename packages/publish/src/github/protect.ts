import type { DestinationOptions } from '../destination';
import type { Surroundings } from '../kind';
import { githubAddress } from './address';
import type { AppliedProtection } from './apply-protection';
import { type TagRuleset, tagRulesets } from './rulesets';

export interface ProtectOptions extends DestinationOptions {
  /** RE2, matched against a tag's name without `refs/tags/`. */
  readonly namePattern: string;
  readonly allTags?: boolean | undefined;
  readonly apply: boolean;
}

export interface GitHubProtection {
  readonly repository: string;
  readonly rulesets: readonly TagRuleset[];
  readonly applied?: AppliedProtection;
}

/** Protects the first GitHub destination, or else the remote. Without `apply` it needs no network. */
export async function protectGitHub(
  destinations: readonly { readonly type: string }[],
  surroundings: Surroundings,
  options: ProtectOptions,
): Promise<GitHubProtection> {
  const address = githubAddress({
    ...destinations.find(({ type }) => type === 'github'),
    ...surroundings,
  });
  const rulesets = tagRulesets(options.namePattern, options.allTags);
  const protection = { repository: address.repository, rulesets };
  if (!options.apply) return protection;
  const { applyProtection } = await import('./apply-protection');
  return { ...protection, ...(await applyProtection(address, rulesets, options)) };
}
