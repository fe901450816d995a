import { ReleaseError } from '@orb/core';
import type { DestinationAddress, DestinationOptions } from './destination';
import { type TagRuleset, tagRulesets } from './rulesets';

export interface ProtectOptions extends DestinationOptions {
  /** RE2, matched against a tag's name without `refs/tags/`. */
  readonly namePattern: string;
  readonly apply: boolean;
}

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

export interface GitHubProtection {
  readonly repository: string;
  readonly rulesets: readonly TagRuleset[];
  readonly applied?: AppliedProtection;
}

/** Without `apply` it needs neither the network nor a token. */
export async function protectGitHub(
  address: DestinationAddress,
  options: ProtectOptions,
): Promise<GitHubProtection> {
  if (address.type !== 'github') {
    throw new ReleaseError(
      'github-address',
      `${address.path} is a directory, not a GitHub repository.`,
      'Add a github destination, or protect a self-hosted remote with --pre-receive.',
    );
  }
  const rulesets = tagRulesets(options.namePattern);
  const protection = { repository: address.repository, rulesets };
  if (!options.apply) return protection;
  const { applyProtection } = await import('./github/apply-protection');
  return { ...protection, applied: await applyProtection(address, rulesets, options) };
}
