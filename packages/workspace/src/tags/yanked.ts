import type { Clone } from '../workspace';

/** `null` for a release that is not yanked. */
export function yankReason({ options }: Pick<Clone, 'options'>, tag: string): string | null {
  return Object.hasOwn(options.yanked, tag) ? (options.yanked[tag] ?? null) : null;
}
