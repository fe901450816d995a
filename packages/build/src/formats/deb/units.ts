import { readFile } from 'node:fs/promises';
import { posix } from 'node:path';
import type { PackagingFolders } from './packaging-folders';
import type { PackageFile, Recipe } from './recipe';
import { type UnitsEntry, invalidTable } from './table';

/** systemd reads this folder whether or not /usr is merged. */
const UNIT_FOLDER = 'lib/systemd/system';
const UNIT = /^(?:usr\/)?lib\/systemd\/system\/([^/]+\.[a-z]+)$/;
const SUFFIXES = ['service', 'socket', 'timer', 'path', 'mount', 'target'];

/** A unit that the maintainer scripts look after. */
export interface Unit {
  readonly name: string;
  /** Whether it has an `[Install]` section, without which there is nothing to enable. */
  readonly installable: boolean;
  readonly entry: UnitsEntry;
}

/** Files may be named after the Debian package, or after the crate. */
export function packageNames({ name, request }: Recipe): string[] {
  return [...new Set([name, request.component.name])];
}

/** The names that a file may have, the most specific first. `ending` is like `@.service`. */
function candidates(recipe: Recipe, entry: UnitsEntry, ending: string): string[] {
  const unit = entry['unit-name'];
  const packages = packageNames(recipe);
  const general = [...packages.map((name) => name + ending), ending.replace(/^\./, '')];
  if (unit === undefined) return general;
  // Files named after the package belong to the entry of that name, where there is one.
  const spokenFor = recipe.table['systemd-units'].some(
    (other) => other !== entry && packages.includes(other['unit-name'] ?? recipe.name),
  );
  return [
    ...packages.map((name) => `${name}.${unit}${ending}`),
    unit + ending,
    ...(spokenFor ? [] : general),
  ];
}

/** The files that `systemd-units` adds to `assets`. */
export async function unitFiles(
  recipe: Recipe,
  folders: PackagingFolders,
  assets: readonly PackageFile[],
): Promise<PackageFile[]> {
  const files: PackageFile[] = [];
  const listed = new Set(assets.map(({ path }) => path.replace(/^usr\//, '')));
  for (const entry of recipe.table['systemd-units']) {
    const folder = entry['unit-scripts'] ?? recipe.table['maintainer-scripts'];
    const stem = entry['unit-name'] ?? recipe.name;
    const add = async (names: readonly string[], path: string): Promise<void> => {
      const source = await folders.find(folder, names);
      if (source && !listed.has(path.replace(/^usr\//, '')))
        files.push({ path, source, mode: 0o644 });
    };
    for (const ending of SUFFIXES.flatMap((suffix) => [`.${suffix}`, `@.${suffix}`])) {
      await add(candidates(recipe, entry, ending), `${UNIT_FOLDER}/${stem}${ending}`);
    }
    await add(candidates(recipe, entry, '.tmpfile'), `usr/lib/tmpfiles.d/${stem}.conf`);
    const users = [...packageNames(recipe).map((name) => `${name}.sysusers`), 'sysusers'];
    await add(users, `usr/lib/sysusers.d/${recipe.name}.conf`);
  }
  return files;
}

/** Refuses an entry that stands for no file, as one with a mistyped name does. */
export function requireUnits(recipe: Recipe, files: readonly PackageFile[]): void {
  const stems = files
    .filter(({ path }) => UNIT.test(path) || /^usr\/lib\/(tmpfiles|sysusers)\.d\//.test(path))
    .map(({ path }) => posix.parse(path).name.replace(/@$/, ''));
  for (const { 'unit-name': unit } of recipe.table['systemd-units']) {
    if (unit === undefined ? stems.length > 0 : stems.includes(unit)) continue;
    throw invalidTable(
      recipe.request.component.name,
      `"systemd-units" finds no file for the unit ${unit ?? recipe.name}`,
      `Commit ${unit ?? recipe.name}.service to the folder that "maintainer-scripts" or "unit-scripts" names.`,
    );
  }
}

/** Each unit among `files` that an entry covers. A template has no instance to start. */
export async function managedUnits(recipe: Recipe, files: readonly PackageFile[]): Promise<Unit[]> {
  const texts = new Map<string, string>();
  for (const file of files) {
    const name = UNIT.exec(file.path)?.[1];
    if (name === undefined || name.includes('@.') || !('source' in file)) continue;
    texts.set(name, await readFile(file.source, 'utf8'));
  }
  const entries = recipe.table['systemd-units'];
  const covered = new Map<string, UnitsEntry>();
  for (const name of [...texts.keys()].sort()) {
    const entry =
      entries.find((candidate) => candidate['unit-name'] === posix.parse(name).name) ??
      entries.find((candidate) => candidate['unit-name'] === undefined);
    if (entry) covered.set(name, entry);
  }
  const units: Unit[] = [];
  for (const [name, entry] of covered) {
    const text = texts.get(name) ?? '';
    units.push({ name, entry, installable: /^\s*\[Install\]/m.test(text) });
    for (const [, others = ''] of text.matchAll(/^\s*Also\s*=(.*)/gm)) {
      for (const other of others.split(/[\s"']+/)) {
        if (texts.has(other) && !covered.has(other)) covered.set(other, entry);
      }
    }
  }
  return units;
}
