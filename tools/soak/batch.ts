import type { Chance } from './chance';
import type { Death, Site } from './site';

export interface Tally {
  /** Kills, by how far the release had come. */
  untagged: number;
  tagged: number;
  published: number;
  races: number;
  dropped: number;
}

const RACERS = 3;

function deathOf({ steps }: Site, chance: Chance): Death {
  // Half of them fall in the last third, where the tag is pushed and the files are published.
  const first = chance.oneIn(2) ? Math.floor((2 * steps) / 3) : 0;
  return {
    step: first + 1 + chance.below(steps - first),
    delay: chance.below(2) * chance.below(20),
  };
}

/** A job dies, now and then so does the one that should finish for it, and a last one finishes. */
async function killRound(site: Site, chance: Chance, tally: Tally, most: number): Promise<number> {
  const victims = Math.min(most, chance.oneIn(3) ? 2 : 1);
  let kills = 0;
  for (let machine = 1; machine <= victims; machine++) {
    const end = await site.start(machine, chance.bytes(), deathOf(site, chance));
    const state = await site.state();
    if (end === 'ended') break;
    tally[state]++;
    kills++;
  }
  await site.finish(0, chance.bytes());
  return kills;
}

/** Jobs start at once, with the same bytes in a third of the races. In another third one may die. */
async function raceRound(site: Site, chance: Chance): Promise<void> {
  const kind = chance.below(3);
  const same = kind === 0 ? chance.bytes() : undefined;
  const jobs = Array.from({ length: RACERS }, (_, machine) => {
    const death = kind === 1 && machine === 0 ? deathOf(site, chance) : undefined;
    return site.start(machine, same ?? chance.bytes(), death);
  });
  const { steps } = site;
  await Promise.allSettled(jobs);
  site.steps = steps;
  const results = await Promise.all(jobs);
  if (results.includes('died')) await site.finish(1, chance.bytes());
}

/** So many kills and races on one new site, in an order that `chance` picks. */
export async function runBatch(
  site: Site,
  [chance, weather]: readonly [Chance, Chance],
  left: { kills: number; races: number },
): Promise<Tally> {
  const tally = { untagged: 0, tagged: 0, published: 0, races: 0, dropped: 0 };
  // The second release shows how many steps one takes that has a baseline.
  for (let count = 0; count < 2; count++) {
    site.change();
    await (count === 0 ? site.finish(0, chance.bytes()) : site.start(1, chance.bytes()));
  }
  site.place.weather = weather;
  for (let { kills, races } = left; kills + races > 0;) {
    site.change();
    if (chance.below(kills + races) < kills) {
      kills -= await killRound(site, chance, tally, kills);
    } else {
      await raceRound(site, chance);
      [races, tally.races] = [races - 1, tally.races + 1];
    }
    await site.requireReleased();
  }
  site.place.weather = undefined;
  await site.requireTidy();
  return { ...tally, dropped: site.place.dropped };
}
