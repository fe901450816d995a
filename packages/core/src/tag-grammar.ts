// The one grammar of the tags that we write. It uses only what JavaScript, RE2 (GitHub's rulesets)
// and POSIX `grep -E` (the git hooks) read alike.
const WORD = '[A-Za-z0-9_][A-Za-z0-9_-]*([.][A-Za-z0-9_-]+)*';
const COMPONENT = `(@${WORD}/)?${WORD}`;
const NUMBER = '(0|[1-9][0-9]{0,14})';
const NUMBERS = `${NUMBER}[.]${NUMBER}[.]${NUMBER}`;
const CHANNEL = '([A-Za-z]|[0-9]{1,20}[A-Za-z-])[A-Za-z0-9-]{0,63}';
const ORB_RELEASE = '[A-Z][A-Z]';

export const TAG_PATTERN = `^${COMPONENT}/v${NUMBERS}(-${CHANNEL}[.]${NUMBER})?([+]${ORB_RELEASE})?$`;

function matcher(pattern: string): (text: string) => boolean {
  const expression = new RegExp(`^(?:${pattern})$`);
  return (text) => expression.test(text);
}

export const isWellFormedTag = matcher(TAG_PATTERN);
export const isComponentName = matcher(COMPONENT);
export const isPlainVersion = matcher(NUMBERS);
export const isChannel = matcher(CHANNEL);
export const isOrbRelease = matcher(ORB_RELEASE);
