import { joinPath } from '@orb/core';
import type { Revision } from '../manifests/revision';
import { nameOf, parentOf, resolvePath, upwardFrom } from '../read/paths';
import { type TomlFile, asTable, asText, asTexts } from '../read/toml';

/** Where both exist, Cargo reads the one without an extension. */
export const CONFIG_NAMES = ['config', 'config.toml'];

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

/** The configuration files that apply in `directory`, with their includes; the winner first. */
export async function readConfigs(revision: Revision, directory: string): Promise<TomlFile[]> {
  const found = await Promise.all(
    upwardFrom(directory).map(async (folder) => {
      const home = joinPath(folder, '.cargo');
      const { entries } = await revision.folders.open(home);
      const name = CONFIG_NAMES.find((candidate) => entries.has(candidate));
      return name === undefined ? undefined : revision.toml(home, name);
    }),
  );
  const configs = new Set<TomlFile>();
  for (const config of found) if (config) await addWithIncludes(revision, config, configs);
  return [...configs];
}

/** A file overrides those that it includes, and a later include an earlier one. */
async function addWithIncludes(
  revision: Revision,
  config: TomlFile,
  configs: Set<TomlFile>,
): Promise<void> {
  if (configs.has(config)) return;
  configs.add(config);
  for (const item of [config.data.include ?? []].flat().reverse()) {
    const written = asText(item) ?? asText(asTable(item).path) ?? '';
    const target = resolvePath(parentOf(config.path), written);
    const included = target && (await revision.toml(parentOf(target), nameOf(target)));
    if (included) await addWithIncludes(revision, included, configs);
  }
}

/** The `build.target` that wins, as a list. */
export function configuredTargets(configs: readonly TomlFile[]): string[] {
  return asTexts([configs.map(({ data }) => asTable(data.build).target).find(Boolean)].flat());
}
