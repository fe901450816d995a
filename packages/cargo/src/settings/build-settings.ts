import { packageTable } from '../manifests/package';
import { memo } from '../read/memo';
import { type Table, type TomlFile, asTable, asText, isTable } from '../read/toml';
import { nameInSpec } from './patches';
import type { WorkspaceBuild } from './workspace-build';

export interface BuildSetting {
  readonly file: string;
  readonly setting: string;
  readonly value: unknown;
  /** Set where it matters only to builds that reach this package. */
  readonly onlyFor?: string | undefined;
}

/** Keyed so that a setting keeps its key when its file takes the other permitted name. */
export type BuildSettings = ReadonlyMap<string, BuildSetting>;

export interface BuildChoice {
  /** The profile of release builds. By default `artifact` where it exists, else `release`. */
  readonly profile?: string | undefined;
  /** A command of the user's builds it, and may read more than Cargo does. */
  readonly ownBuild?: boolean | undefined;
  /** A command of the user's packages what Cargo built. */
  readonly packaged?: boolean | undefined;
  /** cross builds it. */
  readonly cross?: boolean | undefined;
  readonly formats?: readonly string[] | undefined;
  /** The features of all its flavors. By default those in `[package.metadata.orb]`. */
  readonly features?: readonly string[] | undefined;
  /** What else says where it is built for: target triples, or a CI runner's label. */
  readonly platforms?: readonly string[] | undefined;
}

const BUILT_IN_PARENTS = new Map([
  ['bench', 'release'],
  ['test', 'dev'],
]);
const known = new WeakMap<WorkspaceBuild, Map<string, BuildSettings>>();

export function defaultProfileOf(files: readonly TomlFile[]): string {
  return files.some(({ data }) => asTable(data.profile).artifact) ? 'artifact' : 'release';
}

/** A virtual workspace gets resolver 1 unless it asks for another, whatever its members' edition. */
export function resolverOf(root: TomlFile): string {
  const workspace = asTable(root.data.workspace);
  const own = packageTable(root);
  const edition = isTable(own?.edition) ? asTable(workspace.package).edition : own?.edition;
  const implied = Number(edition) >= 2024 ? '3' : Number(edition) >= 2021 ? '2' : '1';
  return asText(workspace.resolver ?? own?.resolver) ?? implied;
}

export function buildSettings(build: WorkspaceBuild, choice: BuildChoice): BuildSettings {
  const byChoice = memo(known, build, () => new Map());
  const key = [choice.ownBuild, choice.packaged, choice.cross, choice.profile].join();
  return memo(byChoice, key, () => collect(build, choice));
}

function collect(build: WorkspaceBuild, choice: BuildChoice): BuildSettings {
  const { root, configs, toolchain } = build;
  const settings = new Map<string, BuildSetting>();
  const add = (file: string, setting: string, value: unknown, key = setting): void => {
    if (value !== undefined) settings.set(key, { file, setting, value });
  };
  if (toolchain) add(toolchain.file, 'toolchain', toolchain.settings);
  add(root.path, 'resolver', resolverOf(root));
  add(root.path, 'cargo-features', root.data['cargo-features']);
  const { metadata } = asTable(root.data.workspace);
  if (choice.ownBuild || choice.packaged) add(root.path, 'workspace.metadata', metadata);
  else if (choice.cross) add(root.path, 'workspace.metadata.cross', asTable(metadata).cross);
  for (const { path, data } of configs) {
    for (const name in data) {
      if (name !== 'profile' && name !== 'patch') add(path, name, data[name], keyIn(path, name));
    }
  }
  for (const { file, setting, value, name } of build.patches) {
    settings.set(keyIn(file, setting), { file, setting, value, onlyFor: name });
  }
  const profile = choice.profile ?? defaultProfileOf([root, ...configs]);
  add(root.path, 'profile', profile);
  // Packagers such as cargo-deb build with `release` unless they are told otherwise.
  for (const name of new Set([profile, ...(choice.ownBuild ? ['release'] : [])])) {
    addProfile(settings, name, [root, ...configs.toReversed()]);
  }
  return settings;
}

/** Whether a profile has the compiler put debug information in a file beside each binary. */
export function packsDebugInfo(
  root: TomlFile,
  configs: readonly TomlFile[],
  profile: string,
): boolean {
  const settings = new Map<string, BuildSetting>();
  addProfile(settings, profile, [root, ...configs.toReversed()]);
  const valueOf = (key: string): unknown => settings.get(`profile.${profile}.${key}`)?.value;
  const debug = valueOf('debug') ?? (valueOf('inherits') ?? profile) === 'dev';
  return valueOf('split-debuginfo') === 'packed' && Boolean(debug) && debug !== 'none';
}

function keyIn(file: string, setting: string): string {
  return `${file.replace(/\.toml$/, '')} ${setting}`;
}

/** The values in effect. Of `files`, a later one overrides an earlier, as a child does a parent. */
function addProfile(
  settings: Map<string, BuildSetting>,
  profile: string,
  files: readonly TomlFile[],
): void {
  const tableOf = (file: TomlFile, name: string): Table =>
    asTable(asTable(file.data.profile)[name]);
  const lineage = new Set([profile]);
  for (const name of lineage) {
    const stated = files.map((file) => asText(tableOf(file, name).inherits)).findLast(Boolean);
    const parent = stated ?? BUILT_IN_PARENTS.get(name);
    if (parent !== undefined) lineage.add(parent);
  }
  const ancestry = [...lineage].reverse();
  for (const name of ancestry) {
    for (const file of files) {
      const addAll = (scope: string, table: Table, onlyFor?: string): void => {
        for (const key in table) {
          if (scope === '' && ['inherits', 'package', 'build-override'].includes(key)) continue;
          settings.set(`profile.${profile}.${scope}${key}`, {
            file: file.path,
            setting: `profile.${name}.${scope}${key}`,
            value: table[key],
            onlyFor,
          });
        }
      };
      const table = tableOf(file, name);
      addAll('', table);
      addAll('build-override.', asTable(table['build-override']));
      for (const [spec, overrides] of Object.entries(asTable(table.package))) {
        addAll(`package.${spec}.`, asTable(overrides), spec === '*' ? undefined : nameInSpec(spec));
      }
    }
  }
  // The eldest, `dev` or `release`, gives every value that is not stated.
  const setting = `profile.${profile}.inherits`;
  if (files[0] && ancestry.length > 1) {
    settings.set(setting, { file: files[0].path, setting, value: ancestry[0] ?? '' });
  }
}
