import { readFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { sourceFile } from '../source-file';
import { compressed } from './assets';
import { type PackageFile, type Recipe, singleLine } from './recipe';

/** Text as the continuation of a field: each line indented, and a dot for an empty one. */
export function continuation(lines: readonly string[]): string {
  return lines
    .map((line) => (line.trim() === '' ? ' .\n' : `${line.startsWith('.') ? '  ' : ' '}${line}\n`))
    .join('');
}

async function licenceText(recipe: Recipe): Promise<string | undefined> {
  const [file, skipped = '0'] = [recipe.table['license-file']].flat();
  const path =
    file === undefined ? recipe.crate.licenseFile : resolve(recipe.crate.directory, file);
  if (path === undefined) return undefined;
  const text = await readFile(await sourceFile(recipe, path, 'its licence'), 'utf8');
  return text.split(/\r?\n/).slice(Number(skipped)).join('\n').trimEnd();
}

/** In Debian's machine-readable format, unless the licence file has that format already. */
async function copyright(recipe: Recipe): Promise<string> {
  const { crate, table, maintainer } = recipe;
  const text = await licenceText(recipe);
  if (text?.startsWith('Format:')) return `${text}\n`;
  const source = crate.repository ?? crate.homepage;
  const holders = table.copyright ?? (crate.authors.join(', ') || maintainer);
  return [
    'Format: https://www.debian.org/doc/packaging-manuals/copyright-format/1.0/\n',
    `Upstream-Name: ${recipe.request.component.name}\n`,
    source === undefined ? '' : `Source: ${singleLine(source)}\n`,
    '\nFiles: *\n',
    `Copyright: ${singleLine(holders)}\n`,
    `License: ${singleLine(crate.license ?? (text === undefined ? 'UNLICENSED' : 'other'))}\n`,
    text === undefined ? '' : continuation(text.split('\n')),
  ].join('');
}

/** Debian's policy asks for a changelog, so without one the package gets a single entry. */
async function changelog(recipe: Recipe, folder: string, time: number): Promise<PackageFile> {
  const { name, version, maintainer, table, crate, request } = recipe;
  const path = `${folder}/${version.includes('-') ? 'changelog.Debian' : 'changelog'}`;
  if (table.changelog === undefined) {
    const date = new Date(time * 1000).toUTCString().replace('GMT', '+0000');
    const entry = `${name} (${version}) unstable; urgency=medium\n\n  * Built from commit ${request.commit}.\n\n -- ${maintainer}  ${date}\n`;
    return compressed(path, Buffer.from(entry));
  }
  const own = resolve(crate.directory, table.changelog);
  const source = await sourceFile(recipe, own, 'its "changelog"');
  if (own.endsWith('.gz')) return { path: `${path}.gz`, mode: 0o644, source };
  return compressed(path, await readFile(source));
}

/** The copyright file and the changelog, where `assets` does not supply them. */
export async function documentFiles(
  recipe: Recipe,
  assets: readonly PackageFile[],
  time: number,
): Promise<PackageFile[]> {
  const folder = `usr/share/doc/${recipe.name}`;
  const files = [
    { path: `${folder}/copyright`, mode: 0o644, content: Buffer.from(await copyright(recipe)) },
    await changelog(recipe, folder, time),
  ];
  return files.filter((file) => !assets.some(({ path }) => path === file.path));
}
