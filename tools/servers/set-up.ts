import { existsSync } from 'node:fs';
import { hasProgram } from '../testing/programs';
import { startCeph } from './ceph';
import { REGISTRY_PROGRAM, startRegistry } from './registry';

/** All tests of S3 and OCI share one gateway and one registry, each under names of its own. */
export function setup(): () => void {
  if (!['ceph-mon', 'ceph-osd', 'radosgw'].every(hasProgram) || !existsSync(REGISTRY_PROGRAM)) {
    // The tests then skip themselves, or fail under CI.
    return () => undefined;
  }
  const [ceph, registry] = [startCeph(), startRegistry()];
  Object.assign(process.env, {
    ORB_TEST_S3: ceph.endpoint,
    ORB_TEST_REGISTRY: registry.host,
    ORB_TEST_REGISTRY_PROGRAM: REGISTRY_PROGRAM,
  });
  return () => [ceph, registry].forEach((server) => server.stop());
}
