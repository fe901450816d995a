import { ReleaseError, TAG_REFS, plural } from '@orb/core';
import { checkPushAccess, isAncestor, refsUnder, taggerIdentity, writeTagObject } from '@orb/git';
import {
  BRANCH_REFS,
  type Clone,
  type Synced,
  type TagRef,
  isReleaseBranch,
  releaseTags,
  remoteOf,
} from '@orb/workspace';
import { checkBuildOf } from '../build/built-artifacts';
import { type Due, type Run, fail } from '../run';
import { checkPushUrl } from './check-push-url';

async function checkBranch(clone: Clone, { official }: Synced): Promise<void> {
  const { root, head, branch } = clone.repository;
  const branches = clone.options.branches.join(', ');
  const otherwise = 'To try it first, add --prerelease=CHANNEL.';
  if (branch !== undefined && !isReleaseBranch(clone, branch)) {
    throw new ReleaseError(
      'wrong-branch',
      `Stable releases come from ${branches}, and this is the branch ${branch}.`,
      `Merge it, or add it to the "branches" option. ${otherwise}`,
    );
  }
  for (const [name, tip] of refsUnder(official, BRANCH_REFS)) {
    if (isReleaseBranch(clone, name) && (await isAncestor(root, head, tip.commit))) return;
  }
  const remote = remoteOf(clone);
  throw new ReleaseError(
    'unpushed-commit',
    `Commit ${head.slice(0, 8)} is not on ${remote ? `${remote}'s ` : ''}${branches}, where stable releases come from.`,
    `${remote ? 'Push' : 'Merge'} it there first. ${otherwise}`,
  );
}

/** Everything that could stop a release after its build, tried before it. */
export async function checkReadiness(
  { workspace, request, sign, push, destinations }: Run,
  synced: Synced,
  due: readonly Due[],
): Promise<void> {
  const { repository } = workspace;
  if (!request.prerelease) await checkBranch(workspace, synced);
  await taggerIdentity(repository.root);
  if (sign) {
    const trial = {
      name: 'signing-check',
      commit: repository.head,
      message: 'check\n',
      sign: true,
    };
    await writeTagObject(repository, trial);
  }
  if (!push) return;
  const remote = remoteOf(workspace);
  if (remote) await checkPushAccess(repository.root, remote, repository.head);
  await checkPushUrl(workspace);
  const names = due.map(({ component }) => component.name);
  for (const { store } of destinations) await store.checkAccess(names);
}

/** The releases whose builds have all that they need. Each of the others fails alone. */
export async function buildable(run: Run, due: readonly Due[]): Promise<Due[]> {
  if (run.given) return [...due];
  const checks = await Promise.allSettled(
    due.map(async ({ component, planned }) => checkBuildOf(run.workspace, component, planned)),
  );
  return due.filter(({ component }, index) => {
    const check = checks[index];
    if (check?.status === 'rejected') fail(run, component, check.reason);
    return check?.status === 'fulfilled';
  });
}

/** Refuses to plan from a tag on which this clone and the remote disagree. */
export function checkTagsAgree(
  clone: Clone,
  { official }: Synced,
  tags: readonly TagRef[],
  localOnly: readonly TagRef[],
): void {
  for (const tag of tags) {
    const theirs = official.get(TAG_REFS + tag.name)?.commit ?? tag.commit;
    if (theirs === tag.commit) continue;
    throw new ReleaseError(
      'tag-mismatch',
      `${tag.name} is at ${tag.commit.slice(0, 8)} here, but at ${theirs.slice(0, 8)} on ${remoteOf(clone)}.`,
      'Run `orb-release audit` to see which is right. If the remote is, delete the local tag.',
    );
  }
  if (localOnly.length === 0) return;
  clone.reporter.warn(
    `${plural(localOnly.length, 'tag')} of this clone, such as ${localOnly[0]?.name}, counted as released though ${remoteOf(clone)} lacks them. See \`orb-release audit\`.`,
  );
}

export function localOnlyTags({ official, local }: Synced, held: readonly TagRef[]): TagRef[] {
  return releaseTags(local).filter(
    (tag) => !official.has(TAG_REFS + tag.name) && !held.some(({ id }) => id === tag.id),
  );
}
