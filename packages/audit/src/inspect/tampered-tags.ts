import {
  CLAIM_REFS,
  TAG_REFS,
  claimRef,
  oneLine,
  parseTag,
  quoteForSh,
  versionKey,
} from '@orb/core';
import { refsUnder } from '@orb/git';
import {
  type Clone,
  type Synced,
  type TagRef,
  readObjectText,
  releaseTags,
  remoteOf,
} from '@orb/workspace';
import { type Finding, errorFinding } from './finding';

/** Names come from the remote and may hold `;` or `$(`, and the remedy is a command to paste. */
function shellWord(word: string): string {
  return /^[\w@/.:+-]+$/.test(word) ? word : quoteForSh(word);
}

export function restoreCommand(clone: Clone, id: string, ref: string): string {
  const remote = remoteOf(clone);
  return remote
    ? `git push --force ${remote} ${shellWord(`${id}:${ref}`)}`
    : `git update-ref ${shellWord(ref)} ${id}`;
}

/** The name of the tag that a claim was made for. A claim on a bare commit does not state one. */
export async function claimedName(
  clone: Clone,
  { official }: Synced,
  claim: TagRef,
): Promise<string> {
  const { tagName = '' } = await readObjectText(clone, claim.id);
  const candidates = tagName
    ? [parseTag(tagName)]
    : releaseTags(official).filter(({ id }) => id === claim.id);
  return candidates.find((tag) => tag && versionKey(tag) === versionKey(claim))?.name ?? claim.name;
}

/** A claim keeps the original tag object, and so proves what its tag was. */
async function checkAgainstClaim(clone: Clone, synced: Synced, claim: TagRef): Promise<Finding[]> {
  const name = await claimedName(clone, synced, claim);
  const now = synced.official.get(TAG_REFS + name);
  if (now?.id === claim.id) return [];
  const remedy = `Restore it with \`${restoreCommand(clone, claim.id, TAG_REFS + name)}\`, then run \`orb-release protect\`.`;
  const was = `tag object ${claim.id.slice(0, 8)} on commit ${claim.commit.slice(0, 8)}`;
  return [
    now
      ? errorFinding(
          'tag-moved',
          name,
          `${name} was released as ${was}, but is now ${now.id.slice(0, 8)} on commit ${now.commit.slice(0, 8)}.`,
          remedy,
        )
      : errorFinding('tag-deleted', name, `${name} was released as ${was}, but is gone.`, remedy),
  ];
}

/** A tag object states its own name, so one that was put under another name shows. */
async function checkOwnName(clone: Clone, tag: TagRef): Promise<Finding[]> {
  const { tagName } = await readObjectText(clone, tag.id);
  if (tag.id === tag.commit || tagName === tag.name) return [];
  const message = `${tag.name} points at the tag object of ${oneLine(tagName ?? 'another tag')}.`;
  return [
    errorFinding(
      'tag-moved',
      tag.name,
      message,
      `Push the original from a clone that has it, or else run \`${restoreCommand(clone, tag.commit, TAG_REFS + tag.name)}\`.`,
    ),
  ];
}

/** Where one ref of this clone is not what the remote has. */
function checkAgainstLocal(
  clone: Clone,
  { official, local }: Synced,
  ref: string,
  name: string,
): Finding[] {
  const [ours, theirs] = [local.get(ref), official.get(ref)];
  // Checkout actions leave a lightweight copy of an annotated tag, which disagrees on nothing.
  if (!ours || ours.id === theirs?.id || ours.id === theirs?.commit) return [];
  const remote = remoteOf(clone);
  const message = theirs
    ? `${ref} is ${ours.id.slice(0, 8)} here, but ${theirs.id.slice(0, 8)} on ${remote}.`
    : `${ref} is in this clone, but not on ${remote}: it was deleted there, or never pushed.`;
  const remedy = `If this clone is right, run \`${restoreCommand(clone, ours.id, ref)}\`; if not, \`git update-ref -d ${shellWord(ref)}\`.`;
  return [errorFinding(theirs ? 'tag-mismatch' : 'tag-only-local', name, message, remedy)];
}

/** The evidence in refs that one tag is not what was released. */
export async function tamperingWith(clone: Clone, synced: Synced, tag: TagRef): Promise<Finding[]> {
  const claim = synced.official.get(claimRef(tag));
  return [
    ...(claim ? await checkAgainstClaim(clone, synced, { ...tag, ...claim }) : []),
    ...(await checkOwnName(clone, tag)),
    ...checkAgainstLocal(clone, synced, TAG_REFS + tag.name, tag.name),
  ];
}

/** The evidence in refs that a release tag was moved or deleted. */
export async function tamperedTags(
  clone: Clone,
  synced: Synced,
  held: readonly TagRef[],
): Promise<Finding[]> {
  const claims = releaseTags(synced.official, CLAIM_REFS);
  const tags = releaseTags(synced.official);
  const fromRemote = await Promise.all([
    ...claims.map((claim) => checkAgainstClaim(clone, synced, claim)),
    ...tags.map((tag) => checkOwnName(clone, tag)),
  ]);
  const fromClone = [TAG_REFS, CLAIM_REFS].flatMap((prefix) =>
    refsUnder(synced.local, prefix)
      // A tag that is no release and was never pushed is its owner's business.
      .filter(([name]) => parseTag(name) ?? synced.official.has(prefix + name))
      .filter(([, { id }]) => !held.some((tag) => tag.id === id))
      .flatMap(([name]) => checkAgainstLocal(clone, synced, prefix + name, name)),
  );
  return [...fromRemote.flat(), ...fromClone];
}
