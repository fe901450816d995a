import { type CrateManifest, readCrateManifest } from '../crate-manifest';
import type { Sources } from '../format';
import { type DebTable, parseDebTable } from './table';

/** What all of a crate's Debian packages are made from. */
export interface Recipe extends Sources {
  readonly crate: CrateManifest;
  readonly table: DebTable;
  /** The Debian package's name, which flavors share. */
  readonly name: string;
  readonly version: string;
  readonly maintainer: string;
}

/** One file of a package. Its `path` there has no leading slash. */
export type PackageFile = { readonly path: string } & (
  | { readonly mode: number; readonly source: string }
  | { readonly mode: number; readonly content: Buffer }
  | { readonly link: string }
);

/** dpkg sorts `~` before everything, even the end, and takes the last `-` to start the revision. */
export function debianVersion(version: string, revision: string): string {
  const upstream = version.replace('-', '~');
  return ['', '0'].includes(revision) ? upstream.replaceAll('-', '.') : `${upstream}-${revision}`;
}

/** Users' text for a field of one line: a line break would start a field of its own. */
export function singleLine(text: string): string {
  return text.replace(/[\s\p{Cc}]+/gu, ' ').trim();
}

export async function readRecipe(sources: Sources): Promise<Recipe> {
  const { component, version } = sources.request;
  const crate = await readCrateManifest(sources);
  const table = parseDebTable(component, crate.metadata.deb);
  const name = singleLine(table.name ?? component.name.toLowerCase().replaceAll('_', '-'));
  return {
    ...sources,
    crate,
    table,
    name,
    version: debianVersion(version, table.revision),
    maintainer: singleLine(table.maintainer ?? crate.authors[0] ?? `The maintainers of ${name}`),
  };
}
