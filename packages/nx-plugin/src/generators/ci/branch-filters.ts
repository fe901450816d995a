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
