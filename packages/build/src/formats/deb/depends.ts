import { posix } from 'node:path';
import { ReleaseError } from '@orb/core';
import type { Compiled } from '../format';
import { debianArchitecture, relationsFor } from './architecture';
import { type Linkage, elfMachine, readLinkage } from './elf';
import { type Need, highestVersion, installedNeeds, runtimeNeed } from './library-packages';
import type { PackageFile, Recipe } from './recipe';

/** What `depends` says for an architecture: its own relations, and whether `$auto` is one. */
export function declaredDepends(
  { table }: Recipe,
  architecture: string,
): { listed: string[]; auto: boolean } {
  const relations = relationsFor(table.depends ?? '$auto', architecture);
  const listed = relations.filter((relation) => relation !== '$auto');
  return { listed, auto: listed.length < relations.length };
}

/** The programs and libraries in a package. Firmware for another processor is neither. */
async function linkages(
  recipe: Recipe,
  files: readonly PackageFile[],
  build: Compiled,
): Promise<Linkage[]> {
  const machines = await Promise.all(build.binaries.map(({ path }) => elfMachine(path)));
  const found: Linkage[] = [];
  for (const file of files) {
    if (!('source' in file) || !(file.mode & 0o111 || /\.so(\.|$)/.test(file.path))) continue;
    const machine = await elfMachine(file.source);
    if (machine === undefined || !machines.includes(machine)) continue;
    found.push(await readLinkage(file.source, recipe.env));
  }
  return found;
}

async function asRelations(needs: readonly Need[], { env }: Recipe): Promise<string[]> {
  const relations: string[] = [];
  for (const name of [...new Set(needs.map((need) => need.name))].sort()) {
    const versions = needs.filter((need) => need.name === name).map((need) => need.version);
    const version = await highestVersion(versions, env);
    relations.push(version === undefined ? name : `${name} (>= ${version})`);
  }
  return relations;
}

/** The `Depends` of a package, with `$auto` worked out from the libraries that its files need. */
export async function dependsOf(
  recipe: Recipe,
  files: readonly PackageFile[],
  build: Compiled,
): Promise<string[]> {
  const { component, reporter } = recipe.request;
  const architecture = debianArchitecture(build.triple);
  const { listed, auto } = declaredDepends(recipe, architecture);
  if (!auto) return listed;
  const linked = await linkages(recipe, files, build);
  const shipped = new Set([
    ...files.map(({ path }) => posix.basename(path)),
    ...linked.map(({ soname }) => soname),
  ]);
  const needs: Need[] = [];
  const unknown = new Set<string>();
  for (const { needed, imports } of linked) {
    for (const [soname, versions] of [...needed].filter(([name]) => !shipped.has(name))) {
      const runtime = runtimeNeed(soname, versions);
      const found = runtime
        ? [runtime]
        : await installedNeeds(soname, imports, architecture, recipe.env);
      if (found.length === 0) unknown.add(soname);
      needs.push(...found);
    }
  }
  const computed = (await asRelations(needs, recipe)).filter(
    (relation) => relation.split(' ')[0] !== recipe.name,
  );
  if (unknown.size > 0) {
    const cause = `${component.name} needs ${[...unknown].join(', ')}, which no package on this machine provides, so $auto cannot name it.`;
    const remedy = `Install its Debian package here, ship it as an asset, or write it out: depends = "${[...computed, '<its package>'].join(', ')}".`;
    // Whoever lists packages beside $auto may have listed this one.
    if (listed.length === 0) throw new ReleaseError('unknown-library', cause, remedy);
    reporter.warn(`${cause} Make sure that "depends" lists its package.`);
  }
  return [...new Set([...computed, ...listed])];
}
