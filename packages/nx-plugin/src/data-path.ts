import { resolve } from 'node:path';

/** A path of ours among Nx's own data, which git ignores and `nx reset` clears. */
export function dataPath(root: string, name: string): string {
  const folder = process.env.NX_WORKSPACE_DATA_DIRECTORY ?? '.nx/workspace-data';
  return resolve(root, folder, `nx-orb-release-${name}`);
}
