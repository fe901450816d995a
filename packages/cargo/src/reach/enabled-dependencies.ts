import { type Dependency, featuresAskedBy } from '../manifests/dependencies';
import type { Package } from '../manifests/package';
import { memo } from '../read/memo';
import { asList, asTable, asTexts } from '../read/toml';
import { type BuildChoice, resolverOf } from '../settings/build-settings';
import type { WorkspaceBuild } from '../settings/workspace-build';

/** Stands for what a crate has without any feature. */
const ALWAYS = '';

/** Those of the default build, of each flavor, and those without which a binary is left out. */
function shippedFeatures({ fields, manifest }: Package, choice: BuildChoice): string[] {
  const flavors = asList(asTable(asTable(fields.metadata).orb).flavors);
  const ofFlavors = choice.features ?? flavors.flatMap((one) => asTexts(asTable(one).features));
  const required = asList(manifest.data.bin).map((bin) => asTable(bin)['required-features']);
  // One argument of --features can hold several.
  const asked = [...ofFlavors, ...required.flatMap(asTexts)].flatMap((text) => text.split(/[\s,]/));
  return [ALWAYS, 'default', ...asked.map((feature) => feature.replace(`${fields.name}/`, ''))];
}

function everyFeature({ manifest, builtFrom }: Package): string[] {
  const implicit = builtFrom.map(({ alias }) => `dep:${alias}`);
  return [ALWAYS, ...Object.keys(asTable(manifest.data.features)), ...implicit];
}

/**
 * The optional dependencies that some shipped build of the component turns on, for any platform.
 * `undefined` where that cannot be told, and every optional one may be on.
 */
export async function enabledDependencies(
  build: WorkspaceBuild,
  component: Package,
  choice: BuildChoice,
): Promise<ReadonlySet<Dependency> | undefined> {
  const unified = build.configs.some(({ data }) => asTable(data.resolver)['feature-unification']);
  if (choice.ownBuild || unified) return undefined;
  const enabled = new Set<Dependency>();
  const features = new Map<string, Set<string>>();
  /** Features that are asked for and not yet followed, by the crate's folder. */
  let pending = new Map<string, string[]>();

  function ask(directory: string | undefined, names: readonly string[]): void {
    if (directory === undefined) return;
    const asked = memo(features, directory, () => new Set());
    for (const name of names) {
      if (!asked.has(name)) memo(pending, directory, () => []).push(name);
      asked.add(name);
    }
  }

  function turnOn(dependency: Dependency): void {
    if (dependency.own.optional === true) enabled.add(dependency);
    if (dependency.directory === undefined) return;
    ask(dependency.directory, [ALWAYS, ...featuresAskedBy(dependency)]);
  }

  function follow({ directory, manifest, builtFrom, local }: Package, feature: string): void {
    if (feature === ALWAYS) {
      for (const dependency of local) if (dependency.own.optional !== true) turnOn(dependency);
      return;
    }
    const implied = asTable(manifest.data.features)[feature];
    if (implied) return ask(directory, asTexts(implied));
    // What is left is `name`, `dep:name`, `name/feature`, or `name?/feature`, which turns nothing on.
    const [name = '', ...forwarded] = feature.replace(/^dep:/, '').split('/');
    const isWeak = name.endsWith('?');
    if (forwarded.length > 0 && !isWeak) ask(directory, [name]);
    for (const dependency of builtFrom) {
      if (dependency.alias !== (isWeak ? name.slice(0, -1) : name)) continue;
      if (!isWeak) turnOn(dependency);
      ask(dependency.directory, forwarded);
    }
  }

  ask(component.directory, shippedFeatures(component, choice));
  // Resolver 1 builds with the features that the component's dev-dependencies ask for.
  if (resolverOf(build.root) === '1') {
    component.dependencies.filter(({ kind }) => kind === 'dev').forEach(turnOn);
  }
  // What external packages ask of a patch is out of sight.
  for (const { directory } of build.patches) {
    if (directory === undefined) continue;
    const patch = await build.revision.package(directory);
    if (patch) ask(directory, everyFeature(patch));
  }
  while (pending.size > 0) {
    const level = [...pending];
    pending = new Map();
    const crates = await Promise.all(level.map(([directory]) => build.revision.package(directory)));
    for (const [index, [, names]] of level.entries()) {
      const crate = crates[index];
      // A crate in a submodule may ask anything of those that it uses.
      if (!crate) return undefined;
      for (const name of names) follow(crate, name);
    }
  }
  return enabled;
}
