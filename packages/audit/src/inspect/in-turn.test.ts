import { expect, test } from 'vitest';
import { inTurn } from './in-turn';

const DAY = 86_400_000;
const newestFirst = (length: number) => Array.from({ length }, (_, n) => length - 1 - n);

test('keeps every item, with the newest hundred in front', () => {
  for (const length of [0, 3, 100, 101, 700]) {
    const order = inTurn(newestFirst(length), Date.UTC(2027, 0, 1));
    expect(order.slice(0, 100)).toEqual(newestFirst(length).slice(0, 100));
    expect(order.toSorted((a, b) => b - a)).toEqual(newestFirst(length));
  }
});

test.for([
  { releases: 500, newEachDay: 0, days: 4 },
  { releases: 500, newEachDay: 3, days: 8 },
  { releases: 20_000, newEachDay: 0, days: 256 },
  { releases: 20_000, newEachDay: 5, days: 256 },
])('200 a day cover $releases releases in $days days, with $newEachDay new each day', (given) => {
  const read = new Set<number>();
  for (let day = 0; day < given.days; day++) {
    const all = newestFirst(given.releases + day * given.newEachDay);
    for (const item of inTurn(all, Date.UTC(2027, 0, 1) + day * DAY).slice(0, 200)) read.add(item);
  }
  expect(newestFirst(given.releases).filter((item) => !read.has(item))).toEqual([]);
});
