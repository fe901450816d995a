import {
  type Component,
  type ComponentFacts,
  type PlacedTag,
  type PlanRequest,
  type Step,
  comparePlaced,
  findBaseline,
  highest,
  isStable,
} from '@orb/core';
import { descendants } from '@orb/git';
import { type ReleaseHistory, type Clone, releaseBranchTips } from '@orb/workspace';

/** Reads what planning needs to know of a component. Work that components share is done once. */
export function factsReader(
  clone: Clone,
  history: ReleaseHistory,
  request: PlanRequest,
): (component: Component) => Promise<ComponentFacts> {
  const { trees, repository } = clone;
  let laterCommits: Promise<Set<string>> | undefined;

  /** A job that runs late must not put older code under a higher version. */
  async function supersededBy(tags: readonly PlacedTag[]): Promise<string | undefined> {
    const elsewhere = tags.filter((tag) => tag.position === undefined && isStable(tag.version));
    if (request.prerelease || elsewhere.length === 0) return undefined;
    laterCommits ??= descendants(
      repository.root,
      repository.head,
      releaseBranchTips(clone, history.refs),
    );
    const later = await laterCommits;
    return highest(
      elsewhere.filter((tag) => later.has(tag.commit)),
      comparePlaced,
    )?.name;
  }

  async function conventionalStep(component: Component, tags: readonly PlacedTag[]): Promise<Step> {
    const { stepSince } = await import('./commits');
    return stepSince(clone, component.rules, findBaseline(tags, null)?.commit);
  }

  return async (component) => {
    const tags = history.tagsOf(component.name);
    const baseline = findBaseline(tags, request.prerelease);
    const changes =
      baseline && baseline.commit !== repository.head
        ? await component.rules.compare(trees.at(baseline.commit), trees.at(repository.head))
        : [];
    const due = !baseline || changes.length > 0 || request.force;
    const conventional = due && component.options.versioning === 'conventional';
    return {
      name: component.name,
      manifestVersion: component.manifestVersion,
      tags,
      claimed: history.claimsOf(component.name),
      changes,
      step: conventional ? await conventionalStep(component, tags) : undefined,
      supersededBy: due ? await supersededBy(tags) : undefined,
    };
  };
}
