const DAY_MS = 24 * 60 * 60 * 1000;
const NEWEST = 100;

/**
 * Multiples of this fall evenly round a circle, each into one of the widest gaps so far. So daily
 * runs soon cover a list between them, however much each gets through, and though the list grows.
 */
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

/** The newest first, then the others from a place that moves on each day. */
export function inTurn<T>(newestFirst: readonly T[], now: number): T[] {
  const older = newestFirst.slice(NEWEST);
  const start = Math.floor(((Math.floor(now / DAY_MS) * GOLDEN_RATIO) % 1) * older.length);
  return [...newestFirst.slice(0, NEWEST), ...older.slice(start), ...older.slice(0, start)];
}
