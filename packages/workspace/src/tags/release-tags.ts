import {
  CLAIM_REFS,
  type PlacedTag,
  type ReleaseTag,
  TAG_REFS,
  type TagMessage,
  groupBy,
  parseTag,
  parseTagMessage,
} from '@orb/core';
import {
  type ObjectText,
  type Ref,
  type Refs,
  commitGraph,
  listCommits,
  localRefs,
  parseObjectText,
  refsUnder,
} from '@orb/git';
import type { Clone } from '../workspace';

export type TagRef = ReleaseTag & Ref;

/** The release tags among some refs, or with `CLAIM_REFS` the claims. */
export function releaseTags(refs: Refs, prefix = TAG_REFS): TagRef[] {
  const tags: TagRef[] = [];
  for (const [name, { id, commit }] of refsUnder(refs, prefix)) {
    const tag = parseTag(name);
    if (tag) tags.push(Object.assign(tag, { id, commit }));
  }
  return tags;
}

export type PlacedRef = PlacedTag & Ref;

/** This clone's releases, as seen from one commit. */
export interface ReleaseHistory {
  readonly refs: Refs;
  /** The remote's refs, where this clone has just been brought up to date with them. */
  readonly official: Refs | undefined;
  /** That commit and those before it, newest first. */
  readonly commits: readonly string[];
  /** Every component that has a tag, whether or not it still exists. */
  readonly components: readonly string[];
  tagsOf(component: string): PlacedRef[];
  claimsOf(component: string): TagRef[];
  /** Each commit that these commits, a tag or a claim reaches, with its parents. */
  graph(tips: readonly string[]): Promise<ReadonlyMap<string, readonly string[]>>;
}

export async function readHistory(
  { repository }: Clone,
  from = repository.head,
  official?: Refs,
): Promise<ReleaseHistory> {
  const [refs, commits] = await Promise.all([
    localRefs(repository.root),
    listCommits(repository.root, [from]),
  ]);
  const positions = new Map<string, number>();
  commits.forEach((commit, position) => positions.set(commit, position));
  const placed = releaseTags(refs).map((tag) =>
    Object.assign(tag, { position: positions.get(tag.commit) }),
  );
  const tags = groupBy(placed, (tag) => tag.component);
  const claims = groupBy(releaseTags(refs, CLAIM_REFS), (claim) => claim.component);
  return {
    refs,
    official,
    commits,
    components: [...tags.keys()].sort(),
    tagsOf: (component) => tags.get(component) ?? [],
    claimsOf: (component) => claims.get(component) ?? [],
    graph(tips) {
      const released = [...placed, ...[...claims.values()].flat()].map(({ commit }) => commit);
      return commitGraph(repository.root, [...new Set([...tips, ...released])]);
    },
  };
}

/** The tag object, or for a lightweight tag its commit. */
export async function readObjectText({ objects }: Clone, id: string): Promise<ObjectText> {
  return parseObjectText(await objects.read(id));
}

/** `undefined` for a tag that this tool did not make. */
export async function readTagMessage(clone: Clone, tag: TagRef): Promise<TagMessage | undefined> {
  if (tag.id === tag.commit) return undefined;
  return parseTagMessage(tag.name, (await readObjectText(clone, tag.id)).message);
}
