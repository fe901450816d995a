import { joinPath } from '@orb/core';
import { nameOf, parentOf, resolvePath, upwardFrom } from '../read/paths';
import type { Revision } from '../manifests/revision';
import { type TomlFile, asList, asTable, asText } from '../read/toml';

/** Where both exist, Cargo reads the one without an extension. */
const CONFIG_NAMES = ['config', 'config.toml'];

/** Every path where Cargo looks for configuration when it runs in `directory`. */
export function configPaths(directory: string): string[] {
  return upwardFrom(directory).flatMap((folder) =>
    CONFIG_NAMES.map((name) => joinPath(folder, `.cargo/${name}`)),
  );
}

/** Paths in a configuration file start from the folder above the one that holds it. */
export function configBase(config: TomlFile): string {
  return parentOf(parentOf(config.path));
}

/** The configuration files that apply in `directory`, with those that they include. */
export async function readConfigs(revision: Revision, directory: string): Promise<TomlFile[]> {
  const found = await Promise.all(
    upwardFrom(directory).map(async (folder) => {
      const home = joinPath(folder, '.cargo');
      const { entries } = await revision.folders.open(home);
      const name = CONFIG_NAMES.find((candidate) => entries.has(candidate));
      return name === undefined ? undefined : revision.toml(home, name);
    }),
  );
  const configs = new Set(found.filter((config) => config !== undefined));
  for (const { path, data } of configs) {
    for (const item of typeof data.include === 'string' ? [data.include] : asList(data.include)) {
      const target = resolvePath(parentOf(path), asText(item) ?? asText(asTable(item).path) ?? '');
      const included = target && (await revision.toml(parentOf(target), nameOf(target)));
      if (included) configs.add(included);
    }
  }
  return [...configs];
}
