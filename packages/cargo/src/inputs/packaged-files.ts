import { filesAt, joinPath } from '@orb/core';
import picomatch from 'picomatch/posix';
import { type Package, packageTable } from '../manifests/package';
import type { Folders } from '../read/folders';
import { parentOf, upwardFrom } from '../read/paths';
import { asList, asTable, asTexts } from '../read/toml';
import type { Named } from './configured-files';

const README = /^readme(?:\.|$)/i;
const LICENCE = /^(?:licen[cs]e|copying|unlicense|notice)(?:[-._]|$)/i;
/** cargo-deb's name for the build's own output. */
const BUILT = /^(?:\.\.\/)*target\//;
const DEB_FILE_KEYS = ['license-file', 'changelog', 'triggers-file', 'extended-description-file'];

/** A file, with the symlinks that lead to it. */
async function pathsTo(folders: Folders, start: string, relative: string): Promise<string[]> {
  const { path, links, entry } = await folders.follow(start, relative);
  return entry?.kind === 'directory' && path === start ? [] : [path, ...links];
}

async function filesIn(folders: Folders, directory: string, names = /^/): Promise<string[]> {
  const found = [...(await folders.tree.list(directory))]
    .filter(([name, { kind }]) => kind !== 'directory' && names.test(name))
    .map(([name]) => pathsTo(folders, directory, name));
  return (await Promise.all(found)).flat();
}

async function assetFiles(folders: Folders, start: string, source: string): Promise<string[]> {
  const open = source.search(/[*?[]/);
  if (open < 0) return pathsTo(folders, start, source);
  const cut = source.lastIndexOf('/', open) + 1;
  const base = await folders.follow(start, source.slice(0, cut));
  const matches = picomatch(source.slice(cut).replaceAll('[!', '[^'), { dot: true, nobrace: true });
  const found = (await filesAt(folders.tree, base.path))
    .filter((path) => matches(path.slice(joinPath(base.path, '').length)))
    .map((path) => pathsTo(folders, '', path));
  return [...base.links, ...(await Promise.all(found)).flat()];
}

/** `readme` or `license-file` of `[package]`. An inherited one starts in the workspace's folder. */
function statedFile(folders: Folders, crate: Package, key: string): Promise<string[]>[] {
  const inherited = asTable(packageTable(crate.manifest)?.[key]).workspace === true;
  const start = inherited ? parentOf(crate.root.path) : crate.directory;
  return asTexts([crate.fields[key]]).map((path) => pathsTo(folders, start, path));
}

async function nearest(folders: Folders, directory: string, names: RegExp): Promise<string[]> {
  for (const folder of upwardFrom(directory)) {
    const files = await filesIn(folders, folder, names);
    if (files.length > 0) return files;
  }
  return [];
}

function debFiles(folders: Folders, crate: Package): Promise<string[]>[] {
  const { directory, fields } = crate;
  const deb = asTable(asTable(fields.metadata).deb);
  const sources = asList(deb.assets).map((asset) => asList(asset)[0] ?? asTable(asset).source);
  const units = [deb['systemd-units']].flat().map((table) => asTable(table)['unit-scripts']);
  return [
    ...asTexts(sources)
      .filter((source) => !BUILT.test(source))
      .map((source) => assetFiles(folders, directory, source)),
    ...asTexts([deb['maintainer-scripts'], ...units]).map(async (relative) => {
      const { path, links } = await folders.follow(directory, relative);
      return [...links, ...(await filesIn(folders, path))];
    }),
    ...asTexts(DEB_FILE_KEYS.map((key) => [deb[key]].flat()[0])).map((path) =>
      pathsTo(folders, directory, path),
    ),
    ...(seeksReadme(crate) ? [filesIn(folders, directory, /^README(?:\.md|\.txt)?$/)] : []),
  ];
}

function archiveFiles(folders: Folders, crate: Package): Promise<string[]>[] {
  const kinds = seeksReadme(crate) ? [LICENCE, README] : [LICENCE];
  return kinds.map((names) => nearest(folders, crate.directory, names));
}

function seeksReadme({ fields }: Package): boolean {
  return fields.readme === undefined || fields.readme === true;
}

/** What goes into a component's Debian packages and archives besides its binaries. */
export async function packagedFiles(
  folders: Folders,
  crate: Package,
  formats: readonly string[],
): Promise<Named> {
  const kinds = [
    { format: 'archive', find: archiveFiles, why: 'it goes into the archive' },
    { format: 'deb', find: debFiles, why: 'it goes into the Debian package' },
  ];
  const found = kinds
    .filter(({ format }) => formats.includes(format))
    .map(async ({ find, why }) => {
      const stated = ['readme', 'license-file'].flatMap((key) => statedFile(folders, crate, key));
      const paths = await Promise.all([...stated, ...find(folders, crate)]);
      return paths.flat().map((path) => [path, why] as const);
    });
  return (await Promise.all(found)).flat();
}
