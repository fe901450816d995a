import type { OpenDestination } from '@orb/publish';

/** A bound, since even lookups in bulk cost requests. */
const MOST_LOOKED_UP = 10_000;

/** One destination during an audit: what it is known to hold, and what may still be asked of it. */
export class Shelf {
  /** How many of its releases this audit has passed over. */
  left = 0;
  private readonly held: Set<string>;
  private readonly turns: { held: number; missing: number };

  constructor(
    readonly destination: OpenDestination,
    readonly listed: readonly string[],
    deep: boolean,
  ) {
    const share = deep ? Infinity : (destination.store.auditShare ?? Infinity);
    // What seems missing has turns of its own, so that it need not wait for those of sound releases.
    this.turns = { held: share, missing: share / 4 };
    this.held = new Set(listed);
  }

  /** A server's list may be cut short, so the tags that it lacks are asked for too. */
  async lookUp(tags: readonly string[]): Promise<void> {
    const unlisted = tags.filter((tag) => !this.held.has(tag)).slice(0, MOST_LOOKED_UP);
    for (const tag of (await this.destination.store.knownAmong?.(unlisted)) ?? [])
      this.held.add(tag);
  }

  holds(tag: string): boolean {
    return this.held.has(tag);
  }

  /** Whether this audit reads the release, or leaves it for a later one. */
  takeTurn(tag: string): boolean {
    if (this.turns[this.holds(tag) ? 'held' : 'missing']-- > 0) return true;
    this.left++;
    return false;
  }
}
