import { byText, parentOf } from '../read/paths';
import { type Table, type TomlFile, asTable, brokenKey, isTable } from '../read/toml';
import { type Dependency, readDependencies } from './dependencies';

/** A manifest with its inheritance resolved. Revisions that agree on both files share one. */
export interface Package {
  readonly name: string;
  readonly directory: string;
  readonly manifest: TomlFile;
  /** The manifest of its workspace, which is its own if it stands alone. */
  readonly root: TomlFile;
  /** `[package]`. */
  readonly fields: Table;
  readonly dependencies: readonly Dependency[];
  /** The normal and build dependencies, by name, so that chains do not follow the file's order. */
  readonly builtFrom: readonly Dependency[];
  /** Those of them that only a feature turns on. */
  readonly optional: readonly Dependency[];
  /** Those of them that lie in the repository. */
  readonly local: readonly Dependency[];
}

/** `[project]` is the oldest spelling of `[package]`. */
export function packageTable(manifest: TomlFile): Table | undefined {
  const table = manifest.data.package ?? manifest.data.project;
  return isTable(table) ? table : undefined;
}

export function resolvePackage(manifest: TomlFile, root: TomlFile): Package {
  const fields = { ...packageTable(manifest) };
  if (typeof fields.name !== 'string' || fields.name === '') {
    throw brokenKey(manifest, 'package', 'the manifest has no [package] with a name');
  }
  const shared = asTable(asTable(root.data.workspace).package);
  for (const key in fields) {
    if (key === 'metadata' || asTable(fields[key]).workspace !== true) continue;
    fields[key] = shared[key];
    // Without the key, Cargo looks for a README beside the workspace's manifest.
    if (fields[key] === undefined && key !== 'readme') {
      throw brokenKey(manifest, key, `${key} is inherited, but [workspace.package] lacks it`);
    }
  }
  if (fields.version !== undefined && typeof fields.version !== 'string') {
    throw brokenKey(manifest, 'version', 'the version is not a string');
  }
  const dependencies = readDependencies(manifest, root);
  const builtFrom = dependencies
    .filter(({ kind }) => kind !== 'dev')
    .sort((a, b) => byText(a.name, b.name));
  return {
    name: fields.name as string,
    directory: parentOf(manifest.path),
    manifest,
    root,
    fields,
    dependencies,
    builtFrom,
    optional: builtFrom.filter(({ own }) => own.optional === true),
    local: builtFrom.filter(({ directory }) => directory !== undefined),
  };
}

/** The line by which cargo-fuzz or cargo-dist knows that a crate is not for shipping. */
export function internalMark({ fields }: Package): string | undefined {
  const metadata = asTable(fields.metadata);
  if (metadata['cargo-fuzz'] === true) return 'cargo-fuzz = true';
  return asTable(metadata.dist).dist === false ? 'dist = false' : undefined;
}
