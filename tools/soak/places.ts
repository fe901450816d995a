import type { DestinationEntry } from '@orb/publish';
import { startGitHubStandIn } from '../github-stand-in';
import { BUCKET, keysOf } from '../servers/bucket';
import { startCeph } from '../servers/ceph';
import { startRegistry } from '../servers/registry';
import { type Relay, startRelay } from '../servers/relay';
import { scratchDirectory } from '../testing/scratch';
import type { Chance } from './chance';

/** An empty destination for one repository. */
export interface Place {
  readonly entry: DestinationEntry;
  readonly env: Readonly<Record<string, string>>;
  /** While it is set, connections are dropped by its choices. */
  weather: Chance | undefined;
  dropped: number;
  close(): void;
}

type Opener = (name: string, remote: string) => Promise<Place>;

const ONE_REQUEST_IN = 40;

function calm(entry: DestinationEntry, env = {}, close = (): void => undefined): Place {
  return { entry, env, weather: undefined, dropped: 0, close };
}

function strikes(place: Place, oneIn: number): boolean {
  const struck = place.weather?.oneIn(oneIn) === true;
  if (struck) place.dropped++;
  return struck;
}

function behind(relay: Relay, entry: DestinationEntry, env = {}): Place {
  const place = calm(entry, env, () => relay.close());
  const effects = ['drop', 'lose', 'cut'] as const;
  relay.rule = () =>
    strikes(place, ONE_REQUEST_IN) ? effects[place.weather?.below(3) ?? 0] : undefined;
  return place;
}

/** Each starts its server, which ends with this process. */
export const PLACES = {
  directory: (): Opener => () =>
    Promise.resolve(calm({ type: 'directory', path: scratchDirectory('releases') })),

  github: (): Opener => async (_, gitDirectory) => {
    const github = await startGitHubStandIn({ gitDirectory, immutableReleases: true });
    const place = calm(github.address, github.env, () => void github.close());
    // It is asked both before and after each request takes effect.
    github.onRequest = () => (strikes(place, 2 * ONE_REQUEST_IN) ? 'drop' : undefined);
    return place;
  },

  s3(): Opener {
    const { endpoint } = startCeph();
    return async (prefix) => {
      const relay = await startRelay(endpoint);
      const entry = { type: 's3', bucket: BUCKET, prefix, endpoint: relay.url } as const;
      return behind(relay, entry, keysOf('owner'));
    };
  },

  oci(): Opener {
    const { host } = startRegistry();
    return async (name) => {
      const relay = await startRelay(`http://${host}`);
      return behind(relay, { type: 'oci', repository: `${relay.host}/${name}` });
    };
  },
};
