import { resolve } from 'node:path';
import { TAG_PATTERN } from '@orb/core';
import { type GitHubProtection, type TagRuleset, protectGitHub, tagRulesets } from '@orb/publish';
import { type Invocation, surroundingsOf, withWorkspace } from '@orb/workspace';
import { type InstalledHook, installHook } from './install-hook';

export interface ProtectArguments {
  readonly github?: boolean | undefined;
  readonly apply?: boolean | undefined;
  readonly preReceive?: string | undefined;
  readonly prePush?: boolean | undefined;
  /** Cover every tag, and not release tags alone. */
  readonly allTags?: boolean | undefined;
}

export interface ProtectReport extends Partial<GitHubProtection> {
  readonly formatVersion: 1;
  readonly hooks: readonly InstalledHook[];
  readonly rulesets: readonly TagRuleset[];
}

function applyOnGitHub(invocation: Invocation, allTags: boolean): Promise<GitHubProtection> {
  return withWorkspace(invocation, 'online', (workspace) =>
    protectGitHub(workspace.options.destinations, surroundingsOf(workspace), {
      ...invocation,
      namePattern: TAG_PATTERN,
      allTags,
      apply: true,
    }),
  );
}

/** Only --apply and --pre-push need a clone. */
export async function protect(
  invocation: Invocation,
  input: ProtectArguments,
): Promise<ProtectReport> {
  const { cwd, reporter } = invocation;
  const allTags = input.allTags === true;
  const hooks: InstalledHook[] = [];
  if (input.preReceive !== undefined)
    hooks.push(await installHook(resolve(cwd, input.preReceive), 'pre-receive', allTags, reporter));
  if (input.prePush) hooks.push(await installHook(cwd, 'pre-push', allTags, reporter));
  const rulesets = input.github ? tagRulesets(TAG_PATTERN, allTags) : [];
  return {
    formatVersion: 1,
    hooks,
    rulesets,
    ...(input.apply ? await applyOnGitHub(invocation, allTags) : {}),
  };
}
