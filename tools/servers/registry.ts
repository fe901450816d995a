import { writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { Daemons, freePorts } from './daemons';

/** Where .ci/install-servers unpacks it. Tests have a cache folder of their own, so they are told. */
export const REGISTRY_PROGRAM =
  process.env.ORB_TEST_REGISTRY_PROGRAM ??
  join(
    process.env.XDG_CACHE_HOME || join(homedir(), '.cache'),
    'nx-orb-release-ci/registry/usr/bin/docker-registry',
  );

export interface Registry {
  /** With its port. */
  readonly host: string;
  /** Where it keeps everything. */
  readonly storage: string;
  stop(): void;
}

/** The CNCF's registry on loopback, over plain http. `auth` is that section of its configuration. */
export function startRegistry({ deletes = true, auth = {} } = {}): Registry {
  const daemons = new Daemons();
  const host = `127.0.0.1:${freePorts(1)[0]}`;
  const [config, storage] = [join(daemons.folder, 'config.yml'), join(daemons.folder, 'storage')];
  const settings = {
    version: 0.1,
    log: { level: 'error', accesslog: { disabled: true } },
    storage: { filesystem: { rootdirectory: storage }, delete: { enabled: deletes } },
    http: { addr: host },
    auth,
  };
  writeFileSync(config, JSON.stringify(settings));
  daemons.start(REGISTRY_PROGRAM, 'serve', config);
  daemons.awaitAnswer(`http://${host}/v2/`);
  return { host, storage, stop: daemons.stop };
}
