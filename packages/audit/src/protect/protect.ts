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
}

export interface ProtectReport extends Partial<GitHubProtection> {
  readonly formatVersion: 1;
  readonly hooks: readonly InstalledHook[];
  readonly rulesets: readonly TagRuleset[];
}

function applyOnGitHub(invocation: Invocation): Promise<GitHubProtection> {
  return withWorkspace(invocation, 'online', (workspace) =>
    protectGitHub(workspace.options.destinations, surroundingsOf(workspace), {
      ...invocation,
      namePattern: TAG_PATTERN,
      apply: true,
    }),
  );
}

/** Only --apply and --pre-push need a clone. */
export async function protect(
  invocation: Invocation,
  input: ProtectArguments,
): Promise<ProtectReport> {
  const hooks: InstalledHook[] = [];
  if (input.preReceive !== undefined)
    hooks.push(await installHook(resolve(invocation.cwd, input.preReceive), 'pre-receive'));
  if (input.prePush) hooks.push(await installHook(invocation.cwd, 'pre-push'));
  const rulesets = input.github ? tagRulesets(TAG_PATTERN) : [];
  return {
    formatVersion: 1,
    hooks,
    rulesets,
    ...(input.apply ? await applyOnGitHub(invocation) : {}),
  };
}
