export type TagRule =
  | { readonly type: 'update' | 'deletion' | 'non_fast_forward' }
  | {
      readonly type: 'tag_name_pattern';
      readonly parameters: { operator: 'regex'; negate: false; pattern: string };
    };

/** The body of GitHub's `POST /rulesets`, which is also the format of its import files. */
export interface TagRuleset {
  readonly name: string;
  readonly target: 'tag';
  readonly enforcement: 'active';
  readonly bypass_actors: [];
  readonly conditions: { ref_name: { include: string[]; exclude: string[] } };
  readonly rules: TagRule[];
}

const ALL_TAGS = '~ALL';

/** In these patterns `*` stops at a slash, and a component's name has one at most. */
const RELEASE_TAGS = ['*', '*/*'].map((name) => `refs/tags/${name}/v[0-9]*.[0-9]*.[0-9]*`);

function conditions(allTags: boolean): TagRuleset['conditions'] {
  return { ref_name: { include: allTags ? [ALL_TAGS] : [...RELEASE_TAGS], exclude: [] } };
}

/** The name rule stands alone because only Enterprise plans accept it. */
export function tagRulesets(
  namePattern: string,
  allTags = false,
): [immutable: TagRuleset, names: TagRuleset] {
  const ruleset = (name: string, rules: TagRule[]): TagRuleset => ({
    name,
    target: 'tag',
    enforcement: 'active',
    bypass_actors: [],
    conditions: conditions(allTags),
    rules,
  });
  return [
    ruleset('orb-release: immutable tags', [
      { type: 'update' },
      { type: 'deletion' },
      { type: 'non_fast_forward' },
    ]),
    ruleset('orb-release: tag names', [
      {
        type: 'tag_name_pattern',
        parameters: { operator: 'regex', negate: false, pattern: namePattern },
      },
    ]),
  ];
}

/** `wanted` itself, unless what is set up covers every tag and it does not: that is never narrowed. */
export function noNarrowerThan(included: readonly string[], wanted: TagRuleset): TagRuleset {
  const narrows =
    included.includes(ALL_TAGS) && !wanted.conditions.ref_name.include.includes(ALL_TAGS);
  return narrows ? { ...wanted, conditions: conditions(true) } : wanted;
}
