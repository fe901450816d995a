function withoutBraces(glob: string): string[] {
  const match = /\{([^{}]*,[^{}]*)\}/.exec(glob);
  if (!match) return [glob];
  const [whole, choices = ''] = match;
  return choices.split(',').flatMap((choice) => withoutBraces(glob.replace(whole, () => choice)));
}

/**
 * The `branches` option as workflow filters. Those have no braces, and in them `+` and `?` repeat
 * the character before. A filter may match more than its glob: the release checks the branch again.
 */
export function branchFilters(globs: readonly string[]): string[] {
  return globs
    .flatMap(withoutBraces)
    .map((glob) =>
      glob
        .replace(/[*?]*(\?|\[[!^][^\]]*\])[*?]*/g, (run) => (run.includes('**') ? '**' : '*'))
        .replace(/\+|^!/g, '\\$&'),
    );
}

const AS_PATTERN: Readonly<Record<string, string>> = {
  // gitlab-ci-local takes `/)` for the pattern's end.
  '**/': '(.*\\/|)',
  '**': '.*',
  '*': '[^\\/]*',
};

/** The same filters as one regular expression, between slashes, for GitLab's rules. */
export function branchPattern(globs: readonly string[]): string {
  const choices = branchFilters(globs).map((filter) =>
    filter.replace(/\*\*\/?|\*|\\.|\[[^\]]*\]|[.$()|{}/]/g, (token) =>
      /^[\\[]/.test(token) ? token : (AS_PATTERN[token] ?? `\\${token}`),
    ),
  );
  return `/^(${choices.join('|')})$/`;
}
