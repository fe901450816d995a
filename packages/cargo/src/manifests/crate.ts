import type { Folders } from '../read/folders';
import { parentOf } from '../read/paths';
import { asTable, asText, asTexts } from '../read/toml';
import { type Binary, readBinaries } from './binaries';
import type { DependencyKind } from './dependencies';
import type { Package } from './package';

export interface PathDependency {
  /** The package's own name, whatever it is renamed to. */
  readonly name: string;
  readonly directory: string;
  readonly kind: DependencyKind;
}

/** A workspace member. Paths are relative to the repository's root. */
export interface Crate {
  readonly name: string;
  readonly version: string | undefined;
  readonly directory: string;
  readonly manifestPath: string;
  readonly workspaceDirectory: string;
  readonly binaries: readonly Binary[];
  /** `[features]`, as written. */
  readonly features?: Readonly<Record<string, readonly string[]>>;
  /** `[package.metadata.orb]`, not validated. */
  readonly orbMetadata: unknown;
  readonly pathDependencies: readonly PathDependency[];
}

export async function describeCrate(folders: Folders, crate: Package): Promise<Crate> {
  const pathDependencies = new Map<string, PathDependency>();
  for (const { name, directory, kind } of crate.dependencies) {
    if (directory === undefined) continue;
    pathDependencies.set(`${kind} ${directory}`, { name, directory, kind });
  }
  const features = Object.entries(asTable(crate.manifest.data.features));
  return {
    name: crate.name,
    version: asText(crate.fields.version),
    directory: crate.directory,
    manifestPath: crate.manifest.path,
    workspaceDirectory: parentOf(crate.root.path),
    binaries: await readBinaries(folders, crate),
    features: Object.fromEntries(features.map(([name, implied]) => [name, asTexts(implied)])),
    orbMetadata: asTable(crate.fields.metadata).orb,
    pathDependencies: [...pathDependencies.values()],
  };
}
