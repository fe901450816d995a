import { CLAIM_REFS, TAG_PATTERN, TAG_REFS } from '@orb/core';

export type HookName = 'pre-receive' | 'pre-push';

export const HOOK_MARK =
  '# Written by `orb-release protect`, which replaces this file when run again.';

/** Each sets `updates` to lines of `old new ref`, and defines `existing` to print lines of `id ref`. */
const SOURCES: Readonly<Record<HookName, string>> = {
  'pre-receive': `updates=$(cat)
existing() { git for-each-ref --format='%(objectname) %(refname)' ${TAG_REFS} ${CLAIM_REFS}; }`,
  'pre-push': `updates=$(awk '{ print $NF, $(NF - 2), $(NF - 1) }')
url=$2
existing() { git ls-remote --refs -- "$url" '${TAG_REFS}*' '${CLAIM_REFS}*'; }`,
};

/** Ends the line of a tag that reads as `<component>/v<version>`, be it well formed or not. */
const RELEASE_NAME = '[^/]+(/[^/]+)?/v[0-9][^/]*[.][0-9][^/]*[.][0-9][^/]*$';

/** The line that picks the updates to judge. */
function selection(allTags: boolean): string {
  const tags = TAG_REFS + (allTags ? '' : RELEASE_NAME);
  return `updates=$(printf '%s\\n' "$updates" | grep -E ' (${tags}|${CLAIM_REFS})')`;
}

export function coversAllTags(script: string): boolean {
  return script.includes(selection(true));
}

/** A hook that needs only git and POSIX tools. */
export function hookScript(hook: HookName, allTags: boolean): string {
  return `#!/bin/sh
${HOOK_MARK}
# It keeps tags immutable and well formed, and lets each version be taken once.
LC_ALL=C
export LC_ALL
pattern='${TAG_PATTERN}'

${SOURCES[hook]}

${selection(allTags)}
[ -n "$updates" ] || exit 0
known=$(existing) || exit 1
well_formed=" $(printf '%s\\n' "$updates" | sed 's|^.* refs/[^/]*/||' | grep -E "$pattern" | tr '\\n' ' ')"

status=0
refuse() {
  printf 'orb-release: refused %s: %s\\n' "$ref" "$1" >&2
  status=1
}

while read -r old new ref; do
  name=\${ref#refs/*/}
  # The client states the old id, and git deletes a ref even if that is all zeros too.
  case $new in *[!0]*) ;; *) refuse 'a release is never deleted. Yank it instead.'; continue ;; esac
  [ "$old" != "$new" ] || continue
  case $old in *[!0]*) refuse 'a release is never moved. Release a new version instead.'; continue ;; esac
  case $well_formed in
    *" $name "*) ;;
    *) refuse 'a tag is <component>/v<X.Y.Z>[-<channel>.<N>]+<AA>, and there is no "latest".'; continue ;;
  esac
  # Only a tag and its ${CLAIM_REFS} ref, on one object, may share a version.
  holder=$(printf '%s\\n' "$known" | awk -v ref="$ref" -v id="$new" -v version="\${name%%+*}" '
    { other = $2; sub("^refs/[^/]*/", "", other); sub("[+].*", "", other) }
    other == version && ($1 "" != id || substr($2, 1, 6) == substr(ref, 1, 6)) { print $2; exit }')
  if [ -n "$holder" ]; then
    refuse "that version is taken by $holder."
    continue
  fi
  case $ref in
    ${CLAIM_REFS}*+*) refuse 'a claim names a version without its suffix.'; continue ;;
    ${TAG_REFS}*)
      if ! git rev-parse --quiet --verify "$new^{commit}" >/dev/null 2>&1; then
        refuse 'a release is a tag on a commit.'
        continue
      fi
      own=$(git cat-file tag "$new" 2>/dev/null | sed -n '3s/^tag //p')
      if [ "\${own:-$name}" != "$name" ]; then
        refuse "that is the tag object of $own. Make a new tag instead."
        continue
      fi ;;
  esac
  known="$known
$new $ref"
done <<END
$updates
END
exit $status
`;
}
