import { type ExplainedReason, explained } from '@orb/core';
import { resolveCommit } from '@orb/git';
import { type Workspace, readCatalog, releasable } from '@orb/workspace';
import { watchedRules } from './watched-inputs';

export interface AffectedReport {
  readonly formatVersion: 1;
  readonly base: string;
  readonly head: string;
  readonly affected: readonly { component: string; reasons: readonly ExplainedReason[] }[];
}

/** The components at `head` whose inputs differ from those at `base`. Tags tell only what builds read. */
export async function findAffected(
  workspace: Workspace,
  revisions: { readonly base: string; readonly head?: string | undefined },
): Promise<AffectedReport> {
  const { repository, trees } = workspace;
  const [base, head] = await Promise.all([
    resolveCommit(repository.root, revisions.base),
    resolveCommit(repository.root, revisions.head ?? 'HEAD'),
  ]);
  const rulesOf = watchedRules(workspace, head);
  const compared = await Promise.all(
    releasable(await readCatalog(workspace, head, { everyReason: true })).map(async (component) => {
      const rules = await rulesOf(component);
      const reasons = await rules.compare(trees.at(base), trees.at(head));
      return { component: component.name, reasons: reasons.map(explained) };
    }),
  );
  return {
    formatVersion: 1,
    base,
    head,
    affected: compared.filter(({ reasons }) => reasons.length > 0),
  };
}
