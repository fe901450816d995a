import { type FileTree, LIMITS, decodeText, joinPath } from '@orb/core';
import { readWithin } from '../read/broken-file';
import { Folders, isFile } from '../read/folders';
import { memo } from '../read/memo';
import { isWithin, parentOf, resolvePath, upwardFrom } from '../read/paths';
import { type TomlFile, asTable, asText, asTexts, brokenKey, parseToml } from '../read/toml';
import { LockMemory, type Lockfile, parseLockfile } from './lockfile';
import { type Package, packageTable, resolvePackage } from './package';

/** What all revisions share, so that a blob is parsed once. */
export class ParsedFiles {
  readonly toml = new Map<string, Promise<TomlFile>>();
  readonly packages = new Map<TomlFile, Map<TomlFile, Package>>();
  readonly lockfiles = new Map<string, Promise<Lockfile>>();
  readonly lockMemory = new LockMemory();
}

/** Cargo's rule: `exclude` holds prefixes, and a member named without a glob overrides it. */
export function isExcluded(root: TomlFile, directory: string): boolean {
  const { exclude, members } = asTable(root.data.workspace);
  const covers = (entry: string): boolean => {
    const path = resolvePath(parentOf(root.path), entry);
    return path !== undefined && isWithin(directory, path);
  };
  return asTexts(exclude).some(covers) && !asTexts(members).some(covers);
}

/** The manifests of one file tree, each read when it is first needed. */
export class Revision {
  readonly folders: Folders;
  private readonly manifests = new Map<string, Promise<TomlFile | undefined>>();
  private readonly packages = new Map<string, Promise<Package | undefined>>();

  constructor(
    readonly tree: FileTree,
    private readonly parsed: ParsedFiles,
  ) {
    this.folders = new Folders(tree);
  }

  async toml(directory: string, name: string): Promise<TomlFile | undefined> {
    const place = await this.folders.child(directory, name);
    if (!isFile(place)) return undefined;
    const path = joinPath(directory, name);
    return memo(this.parsed.toml, `${place.entry.id} ${path}`, async () =>
      parseToml(path, decodeText(await readWithin(this.tree, place, LIMITS.manifestBytes))),
    );
  }

  async lockfile(directory: string): Promise<Lockfile | undefined> {
    const place = await this.folders.child(directory, 'Cargo.lock');
    if (!isFile(place)) return undefined;
    const path = joinPath(directory, 'Cargo.lock');
    return memo(this.parsed.lockfiles, `${place.entry.id} ${path}`, async () => {
      const bytes = await readWithin(this.tree, place, LIMITS.cargoLockBytes);
      return parseLockfile(path, decodeText(bytes), this.parsed.lockMemory);
    });
  }

  manifest(directory: string): Promise<TomlFile | undefined> {
    return memo(this.manifests, directory, () => this.toml(directory, 'Cargo.toml'));
  }

  /** `undefined` where there is no manifest, or only that of a virtual workspace. */
  package(directory: string): Promise<Package | undefined> {
    return memo(this.packages, directory, async () => {
      const manifest = await this.manifest(directory);
      if (!manifest || (manifest.data.workspace && !packageTable(manifest))) return undefined;
      const root = await this.rootOf(manifest);
      const byRoot = memo(this.parsed.packages, manifest, () => new Map());
      return memo(byRoot, root, () => resolvePackage(manifest, root));
    });
  }

  /** The manifest of the workspace that `manifest` belongs to. */
  async rootOf(manifest: TomlFile): Promise<TomlFile> {
    const directory = parentOf(manifest.path);
    for (const folder of upwardFrom(directory)) {
      const candidate = folder === directory ? manifest : await this.manifest(folder);
      if (!candidate) continue;
      if (candidate.data.workspace) {
        if (candidate === manifest || !isExcluded(candidate, directory)) return candidate;
        continue;
      }
      const pointer = asText(packageTable(candidate)?.workspace);
      if (pointer === undefined) continue;
      const target = resolvePath(folder, pointer);
      const root = target === undefined ? undefined : await this.manifest(target);
      if (root?.data.workspace) return root;
      throw brokenKey(candidate, 'workspace', `there is no workspace at ${pointer}`);
    }
    return manifest;
  }
}
