import { joinPath } from '@orb/core';
import type { Reach } from '../reach/reach';
import { BrokenFile, onlyBroken } from '../read/broken-file';
import { type Folders, type Place, isFile } from '../read/folders';
import { memo } from '../read/memo';
import { isWithin, resolvePath } from '../read/paths';
import { type TomlFile, asTable, asText, asTexts, isTable } from '../read/toml';
import { configBase } from '../settings/cargo-config';
import { type WorkspaceBuild, soundLockfile } from '../settings/workspace-build';

/** Files and whole folders, each with the reason that it counts. */
export type Named = (readonly [path: string, why: string])[];

const SEARCH_FLAG = /(?:^|[\s=,])(?:-L|--library-path|--sysroot)[\s,=]*(?:\w+=)?([^\s,]+)/g;
const FOR_THE_LINKER = /\.(?:a|so(?:\.\d+)*|o|rlib|lib|dylib|x|lds?)$/;
const tools = new WeakMap<WorkspaceBuild, Promise<Named>>();

/** What Cargo's configuration brings into every build of a workspace. */
export function configuredFiles(build: WorkspaceBuild): Promise<Named> {
  return memo(tools, build, async () =>
    (await Promise.all(build.configs.map((config) => toolFiles(build, config)))).flat(),
  );
}

/** The strings in a setting. A `runner` starts what was built, and takes no part in the build. */
function stringsIn(value: unknown): string[] {
  if (typeof value === 'string') return [value];
  if (Array.isArray(value)) return value.flatMap(stringsIn);
  if (!isTable(value)) return [];
  return Object.entries(value).flatMap(([key, item]) => (key === 'runner' ? [] : stringsIn(item)));
}

/** The files that any word of a setting names, from any of the folders `starts`. */
async function filesNamedBy(folders: Folders, starts: string[], value: unknown): Promise<Place[]> {
  const words = new Set(stringsIn(value).flatMap((text) => text.split(/[\s=,]+/)));
  const places = [...new Set(starts)].flatMap((start) =>
    [...words].map((word) => folders.follow(start, word.replace(/^(?:-T|@)/, ''))),
  );
  return (await Promise.all(places)).filter(isFile);
}

function named(places: readonly Place[], by: string): Named {
  return places
    .flatMap(({ path, links }) => [path, ...links])
    .map((path) => [path, `${by} names it`]);
}

/** The folders that `-L` and its like have the linker search. */
function searchPaths({ data }: TomlFile): string[] {
  const flags = stringsIn([data.build, data.target, data.host, data.profile]).join(' ');
  const overrides = Object.values(asTable(data.target))
    .flatMap((target) => Object.values(asTable(target)))
    .flatMap((links) => asTexts(asTable(links)['rustc-link-search']));
  return [
    ...[...flags.matchAll(SEARCH_FLAG)].map((match) => match[1] ?? ''),
    ...overrides.map((path) => path.replace(/^\w+=/, '')),
  ];
}

/** Linkers, their scripts and folders, wrappers, target files, `[env]` paths, and `paths` overrides. */
async function toolFiles(build: WorkspaceBuild, config: TomlFile): Promise<Named> {
  const { folders } = build.revision;
  const { data } = config;
  const base = configBase(config);
  // As an input, a folder around the workspace would make every commit a release.
  const holdsAll = ({ path }: Place): boolean => isWithin(build.directory, path);

  // Cargo resolves paths from the configuration's base, but runs the compiler in the workspace.
  const settings = [data.build, data.target, data.host, data.env];
  const files = filesNamedBy(folders, [base, build.directory], settings);
  const searched = searchPaths(config).map(async (relative) => {
    const place = await folders.follow(build.directory, relative);
    if (!holdsAll(place)) return [place];
    const names = [...(await folders.tree.list(place.path)).keys()];
    const libraries = names.filter((name) => FOR_THE_LINKER.test(name));
    return Promise.all(libraries.map((name) => folders.child(place.path, name)));
  });
  const variables = Object.values(asTable(data.env))
    .map(asTable)
    .flatMap(({ relative, value }) => (relative === true ? (asText(value) ?? []) : []));
  const pointedAt = [...variables, ...asTexts(data.paths)].map(async (relative) => {
    const place = await folders.follow(base, relative);
    return holdsAll(place) ? [] : [place];
  });
  return named((await Promise.all([files, ...searched, ...pointedAt])).flat(), config.path);
}

/** `Cross.toml`, and the Dockerfiles and scripts that it or the manifests name for cross. */
export async function crossFiles({ build, component }: Reach): Promise<Named> {
  const { revision, directory, root } = build;
  const [place, file] = await Promise.all([
    revision.folders.child(directory, 'Cross.toml'),
    revision.toml(directory, 'Cross.toml').catch(onlyBroken),
  ]);
  const settings = [
    file instanceof BrokenFile ? undefined : file?.data,
    asTable(asTable(root.data.workspace).metadata).cross,
    asTable(component.fields.metadata).cross,
  ];
  const files = await filesNamedBy(revision.folders, [directory], settings);
  const own = [place.path, ...place.links].map((path) => [path, 'it configures cross'] as const);
  return [...own, ...named(files, 'the configuration of cross')];
}

export async function vendoredFiles(reach: Reach): Promise<Named> {
  const found = reach.build.configs.map((config) => vendoredFolders(reach, config));
  return (await Promise.all(found)).flat();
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
