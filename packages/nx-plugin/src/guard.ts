import { ReleaseError } from '@orb/core';
import { IRREVERSIBLE } from './targets';

/** Ours, as opposed to Nx's own, which it does honour before `--`. */
const OUR_FLAG =
  /^--(no-)?(dry|orb|pre-?release|release-?as|force|push|sign|artifacts|plan|tag|fetch|component)|^-d$/i;
const VERSION_FLAG = /^--version(=|$)/;

/** Refuses the command lines on which Nx would drop a flag and then release for real. */
export function refuseDroppedFlags(words: readonly string[]): void {
  const target = IRREVERSIBLE.find((name) =>
    words.some((word) => word.split(/[:,= ]/).includes(name)),
  );
  if (!target) return;
  if (words.some((word) => VERSION_FLAG.test(word))) {
    const cause = `Nx drops --version, so ${target} would have run without it. Nothing was done.`;
    throw new ReleaseError('usage', cause, 'To choose a version, use --release-as=X.Y.Z.');
  }
  const dropped = words
    .slice(0, Math.max(0, words.indexOf('--')))
    .find((word) => OUR_FLAG.test(word));
  if (dropped) {
    const cause = `Nx drops the flags before "--", so ${target} would have run without ${dropped}. Nothing was done.`;
    throw new ReleaseError('usage', cause, 'Leave the "--" out.');
  }
}
