import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { installOffline, pack } from '../build/packed';

/** End-to-end tests all use one packed copy of the package, outside the checkout. */
export async function setup(): Promise<() => void> {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'orb-packed-')));
  process.env.ORB_TEST_TARBALL = await pack(folder);
  process.env.ORB_TEST_MODULES = installOffline(process.env.ORB_TEST_TARBALL, folder);
  return () => rmSync(folder, { recursive: true, force: true });
}
