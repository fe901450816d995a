// Kills and races releases on every destination, and checks that none is lost, doubled or mismatched.
import { mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { devNull, tmpdir } from 'node:os';
import { join } from 'node:path';
import { Command, InvalidArgumentError, Option } from 'commander';
import { buildPackage } from '../build/bundle';
import { type Tally, runBatch } from './batch';
import { Chance } from './chance';
import { PLACES } from './places';
import { Site, type Tool } from './site';

type Kind = keyof typeof PLACES;

/** A batch has a repository of its own, so that a failure is quick to repeat. */
const BATCH = { kills: 25, races: 5 };

function count(text: string): number {
  if (/^\d{1,6}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('It must be a whole number.');
}

const kinds = Object.keys(PLACES);
const flags = new Command('npm run soak --')
  .addOption(new Option('--on <destinations...>', 'where to release').choices(kinds).default(kinds))
  .option('--kills <count>', 'kills on each destination', count, 250)
  .option('--races <count>', 'races on each destination', count, 50)
  .option('--seed <number>', "the first batch's seed; each further one takes the next", count, 1)
  .option('--minutes <count>', 'begin no batch after so long', count, 120)
  .parse()
  .opts<{ on: Kind[]; kills: number; races: number; seed: number; minutes: number }>();

const scratch = mkdtempSync(join(tmpdir(), 'orb-soak-'));
// No job sees this machine's configuration or credentials.
const { PATH } = process.env;
for (const name of Object.keys(process.env)) Reflect.deleteProperty(process.env, name);
Object.assign(process.env, { PATH, HOME: scratch, GIT_CONFIG_SYSTEM: devNull });
Object.assign(process.env, { ORB_TEST_SCRATCH: scratch, AWS_EC2_METADATA_DISABLED: 'true' });
process.once('SIGINT', () => process.exit(130)).once('SIGTERM', () => process.exit(143));
process.once('exit', (status) => {
  if (status === 1) console.error(`The repositories are kept in ${scratch}.`);
  else rmSync(scratch, { recursive: true, force: true, maxRetries: 5 });
});

const dist = join(scratch, 'dist');
await buildPackage(dist);
const tool: Tool = {
  command: join(dist, 'orb-release.cjs'),
  api: createRequire(import.meta.url)(join(dist, 'api.cjs')) as Tool['api'],
};
const deadline = Date.now() + flags.minutes * 60_000;

function row(name: string, tallies: readonly Tally[]): string {
  const sum = (key: keyof Tally): number => tallies.reduce((total, one) => total + one[key], 0);
  const kills = [sum('untagged'), sum('tagged'), sum('published')];
  const cells = [kills.reduce((a, b) => a + b), ...kills, sum('races'), sum('dropped')];
  return `| ${name} | ${cells.join(' | ')} |`;
}

async function soak(kind: Kind): Promise<Tally[]> {
  const open = PLACES[kind]();
  const tallies: Tally[] = [];
  for (let { kills, races, seed } = flags; kills + races > 0 && Date.now() < deadline; seed++) {
    const batch = { kills: Math.min(kills, BATCH.kills), races: Math.min(races, BATCH.races) };
    [kills, races] = [kills - batch.kills, races - batch.races];
    const site = await Site.create(tool, (remote) => open(`seed${seed}`, remote));
    const chances = [new Chance(`${kind} ${seed}`), new Chance(`weather ${seed}`)] as const;
    try {
      tallies.push(await runBatch(site, chances, batch));
      console.error(row(`${kind}, seed ${seed}`, tallies.slice(-1)));
    } catch (error) {
      const again = `--on ${kind} --seed ${seed} --kills ${batch.kills} --races ${batch.races}`;
      console.error(`FAILED at ${site.tag}. To repeat it: npm run soak -- ${again}\n`, error);
      process.exitCode = 1;
    } finally {
      site.place.close();
    }
  }
  return tallies;
}

const results = new Map<Kind, Tally[]>();
for (const kind of flags.on) results.set(kind, await soak(kind));
console.log(
  [
    '| destination | kills | before the tag | before publishing | after | races | dropped connections |',
    '| --- | --- | --- | --- | --- | --- | --- |',
    ...[...results].map(([kind, tallies]) => row(kind, tallies)),
    row('all', [...results.values()].flat()),
  ].join('\n'),
);
