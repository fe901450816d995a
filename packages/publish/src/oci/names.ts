import { createHash } from 'node:crypto';
import { ReleaseError, parseTag, requireTag } from '@orb/core';
import { SEGMENT } from './address';

/** `@Acme/Web` gives `acme/web`. What a registry would still refuse is replaced, and a hash added. */
export function componentPath(component: string): string[] {
  return component
    .replace(/^@/, '')
    .split('/')
    .map((part) => {
      const lower = part.toLowerCase();
      if (new RegExp(`^${SEGMENT}$`).test(lower)) return lower;
      const hash = createHash('sha256').update(part).digest('hex').slice(0, 8);
      return [...(lower.match(/[a-z0-9]+/g) ?? []), hash].join('-');
    });
}

/** A registry's tags cannot hold `+`, and a version never holds `_`. */
export function registryTag(tag: string): string {
  const { component, name } = requireTag(tag);
  return name.slice(component.length + 1).replace('+', '_');
}

export function releaseTagOf(component: string, registryTag: string): string | undefined {
  return parseTag(`${component}/${registryTag.replace('_', '+')}`)?.name;
}

/** 128 characters, less what the names of attempts and intents add. */
const LONGEST_TAG = 128 - 52;

export function checkTagLength(tag: string): void {
  if (registryTag(tag).length <= LONGEST_TAG) return;
  throw new ReleaseError(
    'unsafe-name',
    `The version of ${tag} is too long for a registry: it may have ${LONGEST_TAG} characters.`,
    'Use a shorter name for the prerelease channel.',
  );
}
