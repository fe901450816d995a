import { readFile } from 'node:fs/promises';
import { basename, resolve } from 'node:path';
import { sourceFile } from '../source-file';
import type { PackagingFolders } from './packaging-folders';
import type { PackageFile, Recipe } from './recipe';
import { type ScriptName, systemdSteps } from './systemd-steps';
import { invalidTable } from './table';
import { managedUnits, packageNames } from './units';

const SCRIPTS: readonly ScriptName[] = ['preinst', 'postinst', 'prerm', 'postrm'];
const MARKER = /^[ \t]*#DEBHELPER#[ \t]*$/m;

function candidates(recipe: Recipe, script: string): string[] {
  const packages = packageNames(recipe);
  const units = recipe.table['systemd-units'].flatMap((entry) => entry['unit-name'] ?? []);
  const specific = units.flatMap((unit) => packages.map((name) => `${name}.${unit}`));
  return [...[...specific, ...units, ...packages].map((stem) => `${stem}.${script}`), script];
}

/** The user's script, with `steps` in place of its marker. latin1 keeps every byte as it is. */
async function withSteps(recipe: Recipe, path: string, steps: string): Promise<Buffer> {
  const text = await readFile(path, 'latin1');
  if (steps !== '' && !MARKER.test(text)) {
    throw invalidTable(
      recipe.request.component.name,
      `its script ${basename(path)} has no #DEBHELPER# line`,
      'Add that line where the systemd units are to be enabled, started or stopped.',
    );
  }
  const inserted = Buffer.from(steps).toString('latin1');
  return Buffer.from(
    text.replace(MARKER, () => inserted),
    'latin1',
  );
}

/** The maintainer scripts and their like, for a package of these `files`. */
export async function maintainerFiles(
  recipe: Recipe,
  folders: PackagingFolders,
  files: readonly PackageFile[],
): Promise<PackageFile[]> {
  const { table, crate } = recipe;
  const folder = table['maintainer-scripts'];
  const paths = table['systemd-units'].length > 0 ? files.map(({ path }) => path) : [];
  const allSteps = systemdSteps(await managedUnits(recipe, files), paths);
  const found: PackageFile[] = [];
  for (const path of SCRIPTS) {
    const steps = allSteps[path].join('\n');
    const own = await folders.find(folder, candidates(recipe, path));
    if (own === undefined && steps === '') continue;
    const content = own
      ? await withSteps(recipe, own, steps)
      : Buffer.from(`#!/bin/sh\nset -e\n\n${steps}\n`);
    found.push({ path, mode: 0o755, content });
  }
  for (const [path, mode] of Object.entries({ config: 0o755, templates: 0o644 })) {
    const source = await folders.find(folder, candidates(recipe, path));
    if (source) found.push({ path, mode, source });
  }
  if (table['triggers-file'] !== undefined) {
    const triggers = resolve(crate.directory, table['triggers-file']);
    const source = await sourceFile(recipe, triggers, 'its "triggers-file"');
    found.push({ path: 'triggers', mode: 0o644, source });
  }
  return found;
}
