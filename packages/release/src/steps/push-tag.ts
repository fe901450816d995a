import { setTimeout as sleep } from 'node:timers/promises';
import { CLAIM_REFS, ReleaseError, TAG_REFS, claimRef, messageOf, versionKey } from '@orb/core';
import {
  type PushResult,
  type Refs,
  changeRefs,
  localRefs,
  pushNewRefs,
  remoteRefs,
} from '@orb/git';
import { type TagRef, type Clone, releaseTags, remoteOf, withRefLock } from '@orb/workspace';

import { checkPushUrl } from './check-push-url';

const PUSH_TRIES = 4;
const WORKFLOW_RULE =
  /refusing to allow .* to create or update workflow|`workflows?` scope may be required/;

const NOT_ARRIVED: PushResult = {
  outcome: 'unknown',
  detail: 'its push URL took the tag, but its fetch URL does not show it. Are they one repository?',
};

/** The tags and the claim that hold a version, under any suffix. */
export function holdersOf(refs: Refs, tag: Pick<TagRef, 'component' | 'version'>): TagRef[] {
  const key = versionKey(tag);
  const candidates = new Map([...refs].filter(([name]) => name.includes(key)));
  return [...releaseTags(candidates), ...releaseTags(candidates, CLAIM_REFS)].filter(
    (holder) => versionKey(holder) === key,
  );
}

function lookUp(clone: Clone, tag: TagRef): Promise<Refs> {
  const { root } = clone.repository;
  const remote = remoteOf(clone);
  return remote
    ? remoteRefs(root, remote, [`${TAG_REFS}${versionKey(tag)}*`, claimRef(tag)])
    : localRefs(root);
}

/** Whether another job holds this tag's version by now. */
export async function isTaken(clone: Clone, tag: TagRef): Promise<boolean> {
  return holdersOf(await lookUp(clone, tag), tag).some((holder) => holder.id !== tag.id);
}

async function create(clone: Clone, tag: TagRef, refs: string[]): Promise<PushResult> {
  const { root } = clone.repository;
  const remote = remoteOf(clone);
  if (remote) return pushNewRefs(root, remote, tag.id, refs);
  try {
    await withRefLock(clone, () =>
      changeRefs(
        root,
        refs.map((ref) => ['create', ref, tag.id]),
      ),
    );
    return { outcome: 'pushed', detail: '' };
  } catch (error) {
    return { outcome: 'contended', detail: messageOf(error) };
  }
}

/** What follows the tag is a convenience: no failure here may hide that the release is made. */
async function settle(clone: Clone, tag: TagRef, claimed: boolean): Promise<void> {
  const { reporter, repository } = clone;
  const remote = remoteOf(clone);
  const hasClaim = claimed || (await create(clone, tag, [claimRef(tag)])).outcome === 'pushed';
  if (!hasClaim) {
    reporter.warn(
      `${remote} refused ${claimRef(tag)}, so only the tag was pushed. Without that ref, two jobs could take one version under two suffixes, and a moved tag is harder to prove.`,
    );
  }
  if (!remote) return;
  const refs = [TAG_REFS + tag.name, ...(hasClaim ? [claimRef(tag)] : [])];
  await withRefLock(clone, () =>
    changeRefs(
      repository.root,
      refs.map((ref) => ['update', ref, tag.id]),
    ),
  ).catch((error: unknown) =>
    reporter.warn(`${tag.name} is pushed, but not yet in this clone: ${messageOf(error)}`),
  );
}

function unconfirmed(tag: TagRef, detail: string): ReleaseError {
  return new ReleaseError(
    'push-unconfirmed',
    `The remote did not say whether it took ${tag.name}: ${detail}`,
    'The prepared files are kept. Run the command again: it finishes the release or makes it anew.',
  );
}

function notPushed(tag: TagRef, results: readonly PushResult[]): ReleaseError {
  const lost = results.findLast(({ outcome }) => outcome === 'unknown');
  if (lost) return unconfirmed(tag, lost.detail);
  const ruled = results.find(({ detail }) => WORKFLOW_RULE.test(detail));
  if (ruled) {
    return new ReleaseError(
      'push-refused',
      `GitHub refused the tag ${tag.name}, because the workflow files at its commit are no longer those of a branch's tip, and this token may not write workflows: ${ruled.detail}`,
      'No version was used. Release from the branch\'s newest commit, as the run for that commit does, or use a GitHub App\'s token that has "workflows: write" (docs/ci.md#a-github-app).',
    );
  }
  const last = results.at(-1);
  const remedy =
    last?.outcome === 'contended'
      ? 'Wait for the push that holds its lock, or remove the lock or ref that git names'
      : 'Do what the hook or the host asks, or allow this account to create the tag';
  return new ReleaseError(
    'push-refused',
    `The tag ${tag.name} was refused: ${last?.detail}`,
    `No version was used. ${remedy}, then run the command again.`,
  );
}

/**
 * The point of no return. Resolves to whether this tag object now holds its version. Every error
 * but `push-unconfirmed` means that it never will, so its prepared files can be withdrawn.
 */
export async function pushTag(clone: Clone, tag: TagRef): Promise<'won' | 'lost'> {
  const tagRef = TAG_REFS + tag.name;
  const results: PushResult[] = [];
  const arrival = await checkPushUrl(clone);
  for (;;) {
    const refs = await lookUp(clone, tag).catch((error: unknown) => {
      // What git reported is no proof: a gateway can report a failure for a push that landed.
      throw results.length > 0 ? unconfirmed(tag, messageOf(error)) : error;
    });
    if (refs.get(tagRef)?.id === tag.id) {
      await settle(clone, tag, refs.has(claimRef(tag)));
      return 'won';
    }
    if (holdersOf(refs, tag).some((holder) => holder.id !== tag.id)) return 'lost';
    if (results.length === PUSH_TRIES) break;

    // Only a host that keeps refusing gets the tag alone: a lock means that someone is racing us.
    const withClaim = results.filter(({ outcome }) => outcome === 'refused').length < 2;
    const result = await create(clone, tag, withClaim ? [tagRef, claimRef(tag)] : [tagRef]);
    if (result.outcome === 'pushed' && arrival === 'proven') {
      await settle(clone, tag, withClaim);
      return 'won';
    }
    results.push(result.outcome === 'pushed' ? NOT_ARRIVED : result);
    if (result.outcome !== 'refused') await sleep(results.length * (100 + Math.random() * 200));
  }
  throw notPushed(tag, results);
}
