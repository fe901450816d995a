const DAY_MS = 24 * 60 * 60 * 1000;
const BLOCK = 100;

/**
 * The newest hundred first, then the day's block of a hundred older ones, then the rest. Blocks are
 * counted from the oldest and a round lasts a power of two of days, so that new releases do not
 * shift whose turn it is.
 */
export function inTurn<T>(newestFirst: readonly T[], now: number): T[] {
  const older = newestFirst.slice(BLOCK).reverse();
  const blocks = Math.max(1, Math.ceil(older.length / BLOCK));
  const round = 2 ** Math.ceil(Math.log2(blocks));
  const start = ((Math.floor(now / DAY_MS) % round) % blocks) * BLOCK;
  return [...newestFirst.slice(0, BLOCK), ...older.slice(start), ...older.slice(0, start)];
}
