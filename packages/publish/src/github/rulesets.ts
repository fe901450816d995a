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

/** Every tag, as with the hooks: a narrower pattern would let `latest` be made and moved. */
const ALL_TAGS = '~ALL';

function ruleset(name: string, rules: TagRule[]): TagRuleset {
  const conditions = { ref_name: { include: [ALL_TAGS], exclude: [] } };
  return { name, target: 'tag', enforcement: 'active', bypass_actors: [], conditions, rules };
}

/** The name rule stands alone because only Enterprise plans accept it. */
export function tagRulesets(namePattern: string): [immutable: TagRuleset, names: TagRuleset] {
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
