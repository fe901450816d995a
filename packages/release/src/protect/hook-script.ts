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

/** A hook that needs only git and POSIX tools. */
export function hookScript(hook: HookName): string {
  return `#!/bin/sh
${HOOK_MARK}
# It keeps tags immutable and well formed, and lets each version be taken once.
LC_ALL=C
export LC_ALL
pattern='${TAG_PATTERN}'

${SOURCES[hook]}

updates=$(printf '%s\\n' "$updates" | grep -E ' (${TAG_REFS}|${CLAIM_REFS})')
[ -n "$updates" ] || exit 0
known=$(existing) || exit 1

status=0
refuse() {
  printf 'orb-release: refused %s: %s\\n' "$ref" "$1" >&2
  status=1
}

while read -r old new ref; do
  name=\${ref#refs/*/}
  [ "$old" != "$new" ] || continue
  case $new in *[!0]*) ;; *) refuse 'a release is never deleted. Yank it instead.'; continue ;; esac
  case $old in *[!0]*) refuse 'a release is never moved. Release a new version instead.'; continue ;; esac
  if ! printf '%s\\n' "$name" | grep -Eq "$pattern"; then
    refuse 'a tag is <component>/v<X.Y.Z>[-<channel>.<N>]+<AA>, and there is no "latest".'
    continue
  fi
  # Only a tag and its ${CLAIM_REFS} ref, on one object, may share a version.
  holder=$(printf '%s\\n' "$known" | awk -v ref="$ref" -v id="$new" -v version="\${name%%+*}" '
    { other = $2; sub("^refs/[^/]*/", "", other); sub("[+].*", "", other) }
    other == version && ($1 "" != id || substr($2, 1, 6) == substr(ref, 1, 6)) { print $2; exit }')
  if [ -n "$holder" ]; then
    refuse "that version is taken by $holder."
    continue
  fi
  known="$known
$new $ref"
done <<END
$updates
END
exit $status
`;
}
