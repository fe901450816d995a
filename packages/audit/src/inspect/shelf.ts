import type { OpenDestination } from '@orb/publish';

/** A bound, since even lookups in bulk cost requests. */
const MOST_LOOKED_UP = 10_000;
const EXTRA_TURNS = 50;

/** One destination during an audit: what it is known to hold, and what may still be asked of it. */
export class Shelf {
  /** How many of its releases this audit has passed over. */
  left = 0;
  private readonly held: Set<string>;
  private turns: number;
  /** A release that seems to be missing need not wait for its day. */
  private extraTurns = EXTRA_TURNS;

  constructor(
    readonly destination: OpenDestination,
    readonly listed: readonly string[],
    deep: boolean,
  ) {
    this.turns = deep ? Infinity : (destination.store.auditShare ?? Infinity);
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
    if (this.turns-- > 0 || (!this.holds(tag) && this.extraTurns-- > 0)) return true;
    this.left++;
    return false;
  }
}
