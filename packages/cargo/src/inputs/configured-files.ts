import { joinPath } from '@orb/core';
import { configBase } from '../settings/cargo-config';
import { NOWHERE, isFile } from '../read/folders';
import { memo } from '../read/memo';
import { resolvePath } from '../read/paths';
import type { Reach } from '../reach/reach';
import { type TomlFile, asTable, asTexts, isTable } from '../read/toml';
import { type WorkspaceBuild, soundLockfile } from '../settings/workspace-build';

/** Files and whole folders, each with the reason that it counts. */
type Named = (readonly [path: string, why: string])[];

const tools = new WeakMap<WorkspaceBuild, Promise<Named>>();

/** What Cargo's configuration brings into one component's build. */
export async function configuredFiles(reach: Reach): Promise<Map<string, string>> {
  const { build } = reach;
  const found = await Promise.all([
    memo(tools, build, async () =>
      (await Promise.all(build.configs.map((config) => toolFiles(build, config)))).flat(),
    ),
    ...build.configs.map((config) => vendoredFolders(reach, config)),
  ]);
  return new Map(found.flat().filter(([path]) => path !== NOWHERE));
}

function wordsIn(value: unknown): string[] {
  if (typeof value === 'string') return value.split(/[\s=,]+/);
  if (Array.isArray(value)) return value.flatMap(wordsIn);
  if (!isTable(value)) return [];
  return Object.entries(value).flatMap(([key, item]) => (key === 'runner' ? [] : wordsIn(item)));
}

/** Linkers, linker scripts, wrappers, target files, and the crates that `paths` overrides. */
async function toolFiles(build: WorkspaceBuild, config: TomlFile): Promise<Named> {
  const { folders } = build.revision;
  const { data } = config;
  const words = new Set(wordsIn([data.build, data.target, data.env]));
  // Cargo resolves paths from the configuration's base, but runs the compiler in the workspace.
  const places = [...new Set([configBase(config), build.directory])].flatMap((start) =>
    [...words].map((word) => folders.follow(start, word.replace(/^-T/, ''))),
  );
  const overrides = asTexts(data.paths).map((path) => folders.follow(configBase(config), path));
  return [...(await Promise.all(places)).filter(isFile), ...(await Promise.all(overrides))]
    .flatMap(({ path, links }) => [path, ...links])
    .map((path) => [path, `${config.path} names it`]);
}

/** A vendored package counts unless the lockfile shows that it is only used by others. */
async function vendoredFolders(reach: Reach, config: TomlFile): Promise<Named> {
  const stated = Object.values(asTable(config.data.source)).flatMap((source) =>
    asTexts([asTable(source).directory, asTable(source)['local-registry']]),
  );
  if (stated.length === 0 || (reach.packages.length === 0 && !reach.unpinned)) return [];
  const spellings = ({ name, version }: { name: string; version: string }): string[] => [
    name,
    `${name}-${version}`,
    `${name}-${version}.crate`,
  ];
  const locked = reach.unpinned ? [] : (soundLockfile(reach.build)?.packages ?? []);
  const ofOthers = new Set(locked.flatMap(spellings));
  for (const step of reach.packages) {
    for (const spelling of spellings(step.locked)) ofOthers.delete(spelling);
  }
  const lists = stated.map(async (relative) => {
    const directory = resolvePath(configBase(config), relative);
    if (directory === undefined) return [];
    const { path, entry, entries, links } = await reach.build.revision.folders.open(directory);
    if (entry?.kind !== 'directory') return [path, ...links];
    const names = [...entries.keys()].filter((name) => !ofOthers.has(name));
    return [...names.map((name) => joinPath(path, name)), ...links];
  });
  return (await Promise.all(lists))
    .flat()
    .map((path) => [path, `it is a vendored source that ${config.path} names`]);
}
