import type { GitHubAddress } from '../address';
import type { DestinationOptions } from '../destination';
import type { AppliedProtection } from '../protect';
import type { TagRuleset } from '../rulesets';

export declare function applyProtection(
  address: GitHubAddress,
  rulesets: [TagRuleset, TagRuleset],
  options: DestinationOptions,
): Promise<AppliedProtection>;
