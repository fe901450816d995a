import { lstat, readFile, readlink, stat } from 'node:fs/promises';
import { basename, posix } from 'node:path';
import { gzipSync } from 'node:zlib';
import type { Compiled } from '../format';
import { sourceFile } from '../source-file';
import { plainMode, withParents } from '../tar';
import { isGlob } from './asset-globs';
import { type Match, assetMatches } from './asset-sources';
import type { PackageFile, Recipe } from './recipe';
import { type FileAsset, invalidTable } from './table';

/** Debian keeps these compressed, and cargo-deb sees to it. */
const TO_COMPRESS = /^usr\/share\/(man\/.*(?<!\.gz)|info\/.*\.info|doc\/.*\/(NEWS|changelog))$/;

export function compressed(path: string, content: Buffer, mode = 0o644): PackageFile {
  return { path: `${path}.gz`, mode, content: gzipSync(content, { level: 9 }) };
}

/** A destination that ends in `/` is a folder, and any other a new name. */
function destinationOf(recipe: Recipe, dest: string, name: string): string {
  const full = dest.endsWith('/') ? dest + name : dest;
  const path = posix.normalize(full.replace(/^\/+/, ''));
  if (!/^(\.\.?|DEBIAN)(\/|$)|\p{Cc}/u.test(path)) return path;
  throw invalidTable(
    recipe.request.component.name,
    `${JSON.stringify(full)} cannot be the destination of an asset`,
    'Name a path on the installed system, such as "usr/bin/".',
  );
}

async function fileOf(recipe: Recipe, asset: FileAsset, match: Match): Promise<PackageFile> {
  const dest = isGlob(asset.source) ? `${asset.dest}/` : asset.dest;
  const path = destinationOf(recipe, dest, match.name);
  const keepsLinks =
    asset['preserve-symlinks'] ?? asset.preserve_symlinks ?? recipe.table['preserve-symlinks'];
  if (keepsLinks && (await lstat(match.path).catch(() => undefined))?.isSymbolicLink()) {
    return { path, link: await readlink(match.path) };
  }
  const source = match.built ? match.path : await sourceFile(recipe, match.path, 'an asset');
  const mode = asset.mode ? parseInt(asset.mode, 8) : plainMode((await stat(source)).mode);
  return TO_COMPRESS.test(path)
    ? compressed(path, await readFile(source), mode)
    : { path, mode, source };
}

function contentOf(file: PackageFile): string {
  if ('link' in file) return `link ${file.link}`;
  return 'source' in file ? `file ${file.source}` : file.content.toString('latin1');
}

/** Refuses two files at one path, and a file where another needs a folder. */
export function withoutClashes(recipe: Recipe, files: readonly PackageFile[]): PackageFile[] {
  const folders = new Set(withParents(files.map(({ path }) => posix.dirname(path))));
  const byPath = new Map<string, PackageFile>();
  for (const file of files) {
    const twin = byPath.get(file.path);
    if (folders.has(file.path) || (twin && contentOf(twin) !== contentOf(file))) {
      throw invalidTable(
        recipe.request.component.name,
        `two assets would be installed at /${file.path}`,
        'Give each its own destination. One that is a folder must end in "/".',
      );
    }
    byPath.set(file.path, file);
  }
  return [...byPath.values()];
}

/** What `"$auto"` stands for: the binaries and the README. */
async function automaticFiles(recipe: Recipe, build: Compiled | undefined): Promise<PackageFile[]> {
  const { readme } = recipe.crate;
  const files = (build?.binaries ?? []).map(({ name, path }) => ({
    path: `usr/bin/${name}`,
    mode: 0o755,
    source: path,
  }));
  if (!readme) return files;
  const source = await sourceFile(recipe, readme, 'its README');
  return [
    ...files,
    { path: `usr/share/doc/${recipe.name}/${basename(readme)}`, mode: 0o644, source },
  ];
}

export interface Assets {
  readonly files: readonly PackageFile[];
  /** False while files that a build script writes are still to come. */
  readonly complete: boolean;
}

/** The files that `assets` lists. Without a `build`, those that exist before it. */
export async function assetFiles(recipe: Recipe, build?: Compiled): Promise<Assets> {
  const files: PackageFile[] = [];
  let complete = true;
  for (const asset of recipe.table.assets.filter((entry) => entry !== '$auto')) {
    if ('link_name' in asset) {
      const path = destinationOf(recipe, asset.dest, posix.basename(asset.link_name));
      files.push({ path, link: asset.link_name });
      continue;
    }
    const matches = await assetMatches(recipe, asset.source, build);
    if (matches === 'generated') complete = false;
    else for (const match of matches) files.push(await fileOf(recipe, asset, match));
  }
  const automatic = recipe.table.assets.includes('$auto')
    ? await automaticFiles(recipe, build)
    : [];
  const listed = (file: PackageFile): boolean => files.some(({ path }) => path === file.path);
  return { files: [...files, ...automatic.filter((file) => !listed(file))], complete };
}
