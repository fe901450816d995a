import { execFileSync } from 'node:child_process';
import { dirname, join, relative } from 'node:path';
import type { Crate } from '@orb/cargo';

interface Metadata {
  workspace_root: string;
  packages: {
    name: string;
    version: string;
    manifest_path: string;
    metadata: { orb?: unknown } | null;
    targets: { name: string; kind: string[]; 'required-features'?: string[] }[];
    dependencies: { name: string; kind: 'dev' | 'build' | null; path?: string }[];
  }[];
}

/** Crates in one order and one spelling, so that two readings can be compared. */
export function comparable(crates: readonly Crate[]): unknown[] {
  const sorted = (items: readonly object[]): string[] =>
    [...new Set(items.map((item) => Object.values(item).join(' ')))].sort();
  return crates
    .toSorted((a, b) => (a.name < b.name ? -1 : 1))
    .map((crate) => ({
      ...crate,
      // Cargo adds one for each optional dependency.
      features: undefined,
      version: crate.version ?? '0.0.0',
      binaries: sorted(crate.binaries),
      pathDependencies: sorted(crate.pathDependencies),
    }));
}

/** The members as Cargo itself reports them. */
export function cargoMetadata(root: string, folder = ''): Crate[] {
  const args = ['metadata', '--no-deps', '--offline', '--format-version=1'];
  const output = execFileSync('cargo', args, {
    cwd: join(root, folder),
    stdio: 'pipe',
    maxBuffer: 2 ** 28,
  });
  const metadata = JSON.parse(output.toString()) as Metadata;
  return metadata.packages.map((found) => ({
    name: found.name,
    version: found.version,
    directory: relative(root, dirname(found.manifest_path)),
    manifestPath: relative(root, found.manifest_path),
    workspaceDirectory: relative(root, metadata.workspace_root),
    binaries: found.targets
      .filter(({ kind }) => kind.includes('bin'))
      .map((target) => ({
        name: target.name,
        requiredFeatures: target['required-features'] ?? [],
      })),
    orbMetadata: found.metadata?.orb,
    pathDependencies: found.dependencies.flatMap(({ name, path, kind }) =>
      path === undefined ? [] : { name, directory: relative(root, path), kind: kind ?? 'normal' },
    ),
  }));
}
