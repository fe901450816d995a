import { type ReleaseTag, channelOf, isStable, isStableOrOn } from '@orb/core';

/** Each commit with its parents, parents first. */
type Graph = ReadonlyMap<string, readonly string[]>;

interface DatedTag extends ReleaseTag {
  readonly commit: string;
  /** ISO, so that it sorts as text. */
  readonly date: string;
}

function ancestorsOf(graph: Graph, tags: readonly DatedTag[]): Set<string> {
  const found = new Set(tags.map(({ commit }) => commit));
  for (const next of found) for (const parent of graph.get(next) ?? []) found.add(parent);
  return found;
}

function descendantsOf(graph: Graph, commit: string): Set<string> {
  const found = new Set<string>();
  for (const [child, parents] of graph) {
    if (parents.some((parent) => parent === commit || found.has(parent))) found.add(child);
  }
  return found;
}

/**
 * The commit after which the notes of an old tag begin: the last that it shares with the releases
 * before it. Those need not be in its history, since people tag branches that are then squashed.
 * A prerelease that is alone on its channel, as each `-b17efbf` is, follows any older tag.
 * `tags` is in SemVer order and holds `tag`.
 */
export function notesBase(
  graph: Graph,
  tags: readonly DatedTag[],
  tag: DatedTag,
): string | undefined {
  const [own, later] = [ancestorsOf(graph, [tag]), descendantsOf(graph, tag.commit)];
  const channel = channelOf(tag.version);
  const lower = tags
    .slice(0, tags.indexOf(tag))
    .filter((other) => isStableOrOn(channel, other) && !later.has(other.commit));
  const baseline = lower.at(-1)?.commit;
  if (baseline !== undefined && own.has(baseline)) return baseline;
  const older = tags.filter((other) => other.date < tag.date && !later.has(other.commit));
  const shared = ancestorsOf(graph, lower.length > 0 || isStable(tag.version) ? lower : older);
  return [...graph.keys()].findLast((commit) => own.has(commit) && shared.has(commit));
}
