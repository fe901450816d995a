import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { type Table, readToml, tableAt } from '../cargo/toml-file';
import type { Sources } from './format';

/** What packages say about a crate, with workspace inheritance resolved. Paths are absolute. */
export interface CrateManifest {
  readonly directory: string;
  readonly description: string | undefined;
  readonly authors: readonly string[];
  readonly license: string | undefined;
  readonly licenseFile: string | undefined;
  /** `false` where the crate says that it has none. */
  readonly readme: string | false | undefined;
  readonly homepage: string | undefined;
  readonly repository: string | undefined;
  readonly metadata: Table;
}

/** Cargo takes the first of these where `readme` is not set. */
const READMES = ['README.md', 'README.txt', 'README'];

export async function readCrateManifest({ request, root }: Sources): Promise<CrateManifest> {
  const directory = join(root, request.component.directory);
  const workspace = join(root, request.component.workspaceDirectory);
  const own = tableAt(await readToml(join(directory, 'Cargo.toml')), 'package');
  const shared = tableAt(await readToml(join(workspace, 'Cargo.toml')), 'workspace', 'package');
  const inherits = (key: string): boolean => tableAt(own, key).workspace === true;
  const valueOf = (key: string): unknown => (inherits(key) ? shared : own)[key];
  const baseOf = (key: string): string => (inherits(key) ? workspace : directory);
  const textOf = (key: string): string | undefined => {
    const value = valueOf(key);
    return typeof value === 'string' && value.trim() !== '' ? value : undefined;
  };
  const pathOf = (key: string): string | undefined => {
    const path = textOf(key);
    return path && resolve(baseOf(key), path);
  };
  const authors = valueOf('authors');
  const usualReadme = READMES.map((name) => join(baseOf('readme'), name)).find(existsSync);
  return {
    directory,
    description: textOf('description'),
    authors: Array.isArray(authors) ? authors.map(String) : [],
    license: textOf('license'),
    licenseFile: pathOf('license-file'),
    readme: valueOf('readme') !== false && (pathOf('readme') ?? usualReadme),
    homepage: textOf('homepage') ?? textOf('documentation') ?? textOf('repository'),
    repository: textOf('repository'),
    metadata: tableAt(own, 'metadata'),
  };
}
