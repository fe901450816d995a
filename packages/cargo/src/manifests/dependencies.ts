import { parentOf, resolvePath } from '../read/paths';
import {
  type Table,
  type TomlFile,
  asTable,
  asText,
  asTexts,
  brokenKey,
  isTable,
} from '../read/toml';

export type DependencyKind = 'normal' | 'build' | 'dev';

export interface Dependency {
  /** Where the manifest declares it, such as `build-dependencies.cc`. */
  readonly key: string;
  readonly alias: string;
  /** The package's own name, whatever it is renamed to. */
  readonly name: string;
  readonly kind: DependencyKind;
  /** The target or `cfg(…)` that it is limited to. */
  readonly platform: string | undefined;
  /** Set for a path inside the repository. */
  readonly directory: string | undefined;
  /** As written, and what `workspace = true` adds. */
  readonly own: Table;
  readonly inherited: Table | undefined;
}

const SECTIONS: readonly (readonly [string, DependencyKind])[] = [
  ['dependencies', 'normal'],
  ['build-dependencies', 'build'],
  ['dev-dependencies', 'dev'],
];

/** The table that says where a dependency comes from. */
export function sourceOf(dependency: Dependency): Table {
  return dependency.inherited ?? dependency.own;
}

function detailed(file: TomlFile, alias: string, value: unknown): Table {
  if (typeof value === 'string') return { version: value };
  if (isTable(value)) return value;
  throw brokenKey(file, alias, `the dependency ${alias} is neither a version nor a table`);
}

/** Every dependency of a manifest, for every platform, optional or not. */
export function readDependencies(manifest: TomlFile, root: TomlFile): Dependency[] {
  const shared = asTable(asTable(root.data.workspace).dependencies);
  const dependencies: Dependency[] = [];

  function read(
    alias: string,
    value: unknown,
  ): Omit<Dependency, 'key' | 'alias' | 'kind' | 'platform'> {
    const own = detailed(manifest, alias, value);
    if (own.workspace === true && shared[alias] === undefined) {
      const cause = `${alias} is inherited, but [workspace.dependencies] lacks it`;
      throw brokenKey(manifest, alias, cause);
    }
    const inherited = own.workspace === true ? detailed(root, alias, shared[alias]) : undefined;
    const source = inherited ?? own;
    const directory =
      typeof source.path === 'string'
        ? resolvePath(parentOf((inherited ? root : manifest).path), source.path)
        : undefined;
    return { name: asText(source.package) ?? alias, directory, own, inherited };
  }

  function readSections(table: Table, platform?: string): void {
    const prefix = platform === undefined ? '' : `target.${platform}.`;
    for (const [section, kind] of SECTIONS) {
      const entries = table[section] ?? table[section.replace('-', '_')];
      if (entries === undefined) continue;
      if (!isTable(entries)) throw brokenKey(manifest, section, `${section} is not a table`);
      for (const alias in entries) {
        const { name, directory, own, inherited } = read(alias, entries[alias]);
        const key = `${prefix}${section}.${alias}`;
        dependencies.push({ key, alias, name, kind, platform, directory, own, inherited });
      }
    }
  }

  readSections(manifest.data);
  for (const [platform, table] of Object.entries(asTable(manifest.data.target))) {
    readSections(asTable(table), platform.replace(/\s/g, ''));
  }
  return dependencies;
}

function hasDefaults({ own, inherited }: Dependency): boolean {
  const stated = (table: Table): unknown => table['default-features'] ?? table.default_features;
  // A member can turn on default features that the workspace turned off, but not the reverse.
  return stated(inherited ?? own) !== false || stated(own) === true;
}

/** The features that a dependency asks of its package, `default` among them. */
export function featuresAskedBy(dependency: Dependency): string[] {
  const named = [...asTexts(dependency.inherited?.features), ...asTexts(dependency.own.features)];
  return hasDefaults(dependency) ? ['default', ...named] : named;
}

/** One spelling for each thing that a dependency can mean. */
export function dependencyMeaning(dependency: Dependency): Table {
  const { own, inherited } = dependency;
  const source = sourceOf(dependency);
  return {
    ...inherited,
    ...own,
    workspace: undefined,
    package: dependency.name,
    path: dependency.directory ?? source.path,
    version: asText(source.version)?.replace(/[\s^]/g, ''),
    features: [...new Set([...asTexts(inherited?.features), ...asTexts(own.features)])].sort(),
    optional: own.optional === true,
    'default-features': hasDefaults(dependency),
    default_features: undefined,
  };
}
