import { joinPath } from '@orb/core';
import { type Package, internalMark } from '../manifests/package';
import { narrowReach } from '../reach/narrow-reach';
import type { Reach } from '../reach/reach';
import { BrokenFile, onlyBroken } from '../read/broken-file';
import { isWithin, upwardFrom } from '../read/paths';
import { asTable, asTexts } from '../read/toml';
import { CONFIG_NAMES } from '../settings/cargo-config';

/** Facts about one component that deserve a warning. Paths start at the repository's root. */
export interface Pitfalls {
  /** Cargo reads these when it is run in the crate's folder, but not in the workspace's. */
  readonly unreadConfigs: readonly string[];
  /** The crates that its binaries can link only dynamically. */
  readonly dylibs: readonly string[];
  readonly internalMark: string | undefined;
}

/** Tables that no build's result depends on. */
const HARMLESS = new Set(['alias', 'doc', 'term', 'net', 'http', 'cargo-new', 'install']);

async function unreadConfigs({ build, component }: Reach): Promise<string[]> {
  const found = upwardFrom(component.directory)
    .filter((folder) => !isWithin(build.directory, folder))
    .flatMap((folder) =>
      CONFIG_NAMES.map(async (name) => {
        const home = joinPath(folder, '.cargo');
        if (!(await build.revision.tree.entry(home))) return [];
        const config = await build.revision.toml(home, name).catch(onlyBroken);
        const keys = config instanceof BrokenFile ? [] : Object.keys(config?.data ?? {});
        return keys.some((key) => !HARMLESS.has(key)) ? [joinPath(home, name)] : [];
      }),
    );
  return (await Promise.all(found)).flat();
}

function isOnlyDylib({ manifest }: Package): boolean {
  const lib = asTable(manifest.data.lib);
  const types = asTexts(lib['crate-type'] ?? lib.crate_type);
  return types.includes('dylib') && !types.includes('rlib') && !types.includes('lib');
}

function dylibs(reach: Reach): string[] {
  const steps = [...reach.crates.values()].filter(({ crate }) => crate && isOnlyDylib(crate));
  if (steps.length === 0) return [];
  const linked = narrowReach(reach, ({ kind }) => kind === 'normal');
  return steps.filter((step) => linked.has(step)).map(({ name }) => name);
}

export async function findPitfalls(reach: Reach): Promise<Pitfalls> {
  return {
    unreadConfigs: await unreadConfigs(reach),
    dylibs: dylibs(reach),
    internalMark: internalMark(reach.component),
  };
}
