import {
  type BuildFacts,
  type Component,
  type InputRules,
  NO_FACTS,
  comparePlaced,
  globMatcher,
  hasCode,
  highest,
  withWatched,
} from '@orb/core';
import {
  type Clone,
  type ReleaseHistory,
  type TagRef,
  readHistory,
  readTagMessage,
} from '@orb/workspace';

/** What a release's tag says of its build. A damaged tag must not keep a sound one from following it. */
export async function factsOf(clone: Clone, release: TagRef | undefined): Promise<BuildFacts> {
  try {
    return (release && (await readTagMessage(clone, release)))?.build ?? NO_FACTS;
  } catch (error) {
    if (hasCode(error, 'invalid-tag-message')) return NO_FACTS;
    throw error;
  }
}

/** A component's rules, with what the build of `release` was seen to read. */
export async function rulesSince(
  clone: Clone,
  { name, rules, options }: Component,
  release: TagRef | undefined,
): Promise<InputRules> {
  if (!release) return rules;
  const { ignored } = globMatcher({
    root: clone.repository.prefix,
    inputs: [],
    ignore: options.ignore ?? [],
  });
  return withWatched(
    name,
    rules,
    { ...(await factsOf(clone, release)), tag: release.name },
    ignored,
  );
}

/** Where no baseline is chosen: the rules since the newest release that `commit` contains. */
export function watchedRules(
  clone: Clone,
  commit = clone.repository.head,
  known?: Promise<ReleaseHistory>,
): (component: Component) => Promise<InputRules> {
  let history = known;
  return async (component) => {
    const tags = (await (history ??= readHistory(clone, commit))).tagsOf(component.name);
    const contained = tags.filter(({ position }) => position !== undefined);
    return rulesSince(clone, component, highest(contained, comparePlaced));
  };
}
