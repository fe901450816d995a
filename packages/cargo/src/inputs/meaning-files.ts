import { memo } from '../read/memo';
import { nameOf, parentOf } from '../read/paths';
import { configPaths } from '../settings/cargo-config';
import { toolchainPaths } from '../settings/toolchain';
import type { WorkspaceBuild } from '../settings/workspace-build';

const known = new WeakMap<WorkspaceBuild, Promise<ReadonlyMap<string, string>>>();

/** The workspace's files that count by what they say, present or not, each with the reason. */
export function meaningFiles(build: WorkspaceBuild): Promise<ReadonlyMap<string, string>> {
  return memo(known, build, async () => {
    const configs = [...configPaths(build.directory), ...build.configs.map(({ path }) => path)];
    const files = new Map<string, string>([
      [build.root.path, 'the resolver, the profile, and the patches and inherited entries in use'],
      [build.lockPath, 'the packages that the component reaches'],
      ...toolchainPaths(build.directory).map((path) => [path, 'the toolchain'] as const),
      ...configs.map((path) => [path, "Cargo's configuration"] as const),
    ]);
    const places = [...files].map(async ([path, what]) => {
      const place = await build.revision.folders.child(parentOf(path), nameOf(path));
      const why = `it counts for ${what}`;
      return [path, place.path, ...place.links].map((alias) => [alias, why] as const);
    });
    return new Map((await Promise.all(places)).flat());
  });
}
