import { type ExplainedReason, explained } from '@orb/core';
import { resolveCommit } from '@orb/git';
import { type Workspace, readCatalog, releasable } from '@orb/workspace';

export interface AffectedReport {
  readonly formatVersion: 1;
  readonly base: string;
  readonly head: string;
  readonly affected: readonly { component: string; reasons: readonly ExplainedReason[] }[];
}

/** The components at `head` whose inputs differ from those at `base`. Tags play no part. */
export async function findAffected(
  workspace: Workspace,
  revisions: { readonly base: string; readonly head?: string | undefined },
): Promise<AffectedReport> {
  const { repository, trees } = workspace;
  const [base, head] = await Promise.all([
    resolveCommit(repository.root, revisions.base),
    resolveCommit(repository.root, revisions.head ?? 'HEAD'),
  ]);
  const compared = await Promise.all(
    releasable(await readCatalog(workspace, head)).map(async ({ name, rules }) => ({
      component: name,
      reasons: (await rules.compare(trees.at(base), trees.at(head))).map(explained),
    })),
  );
  return {
    formatVersion: 1,
    base,
    head,
    affected: compared.filter(({ reasons }) => reasons.length > 0),
  };
}
