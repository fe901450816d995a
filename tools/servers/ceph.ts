import { execFileSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createBucket, keysOf } from './bucket';
import { Daemons, freePorts } from './daemons';

export interface Ceph {
  readonly endpoint: string;
  /** Ceph keeps the bytes of deleted objects for hours unless it is told. */
  reclaim(): void;
  stop(): void;
}

/** One monitor, one store in memory and one gateway, with no authentication among them. */
function configuration(folder: string, cluster: string, monitor: string, gateway: string): string {
  const settings = {
    fsid: cluster,
    mon_host: monitor,
    public_addr: '127.0.0.1',
    cluster_addr: '127.0.0.1',
    ms_bind_msgr1: false,
    // The gateway's default is an encrypted link, for which there are no keys.
    ms_mon_client_mode: 'crc',
    ...Object.fromEntries(
      ['cluster', 'service', 'client'].map((x) => [`auth_${x}_required`, 'none']),
    ),
    ...Object.fromEntries(
      ['keyring', 'log_file', 'mon_cluster_log_file'].map((x) => [x, '/dev/null']),
    ),
    ...Object.fromEntries(['run_dir', 'crash_dir', 'rgw_data'].map((x) => [x, folder])),
    admin_socket: '""',
    mon_data: join(folder, 'monitor'),
    mon_data_avail_crit: 0,
    paxos_propose_interval: 0.05,
    osd_data: join(folder, 'store'),
    osd_objectstore: 'memstore',
    memstore_device_bytes: 8 * 2 ** 30,
    osd_crush_chooseleaf_type: 0,
    ...Object.fromEntries(['size', 'pg_num', 'pgp_num'].map((x) => [`osd_pool_default_${x}`, 1])),
    osd_pool_default_pg_autoscale_mode: 'off',
    rgw_frontends: `beast endpoint=${gateway}`,
    rgw_thread_pool_size: 16,
    rgw_override_bucket_index_max_shards: 1,
  };
  const lines = Object.entries(settings).map(([name, value]) => `${name} = ${value}\n`);
  return `[global]\n${lines.join('')}`;
}

/** Ceph's S3 gateway on loopback, with two users and the owner's empty bucket. */
export function startCeph(): Ceph {
  const daemons = new Daemons();
  const { folder } = daemons;
  const [monitorPort, port] = freePorts(2);
  const [cluster, store] = [randomUUID(), randomUUID()];
  const [monitor, gateway] = [`[v2:127.0.0.1:${monitorPort}]`, `127.0.0.1:${port}`];
  const [config, map] = [join(folder, 'ceph.conf'), join(folder, 'map')];
  writeFileSync(config, configuration(folder, cluster, monitor, gateway));
  for (const name of ['monitor', 'store']) mkdirSync(join(folder, name));
  const run = (program: string, ...args: string[]): void =>
    void execFileSync(program, ['-c', config, ...args], { stdio: 'pipe', timeout: 300_000 });

  run('monmaptool', '--create', '--fsid', cluster, '--addv', 'a', monitor, map);
  run('ceph-mon', '-i', 'a', '--mkfs', '--monmap', map);
  daemons.start('ceph-mon', '-f', '-c', config, '-i', 'a');
  run('ceph', 'osd', 'new', store);
  run('ceph-osd', '-i', '0', '--mkfs', '--osd-uuid', store);
  daemons.start('ceph-osd', '-f', '-c', config, '-i', '0');
  for (const user of ['owner', 'reader'] as const) {
    const keys = ['--access-key', user, '--secret-key', `${keysOf(user).AWS_SECRET_ACCESS_KEY}`];
    run('radosgw-admin', 'user', 'create', '--uid', user, '--display-name', user, ...keys);
  }
  daemons.start('radosgw', '-f', '-c', config);
  const endpoint = `http://${gateway}`;
  daemons.awaitAnswer(endpoint);
  createBucket(endpoint);
  const reclaim = (): void => run('radosgw-admin', 'gc', 'process', '--include-all');
  return { endpoint, reclaim, stop: daemons.stop };
}
