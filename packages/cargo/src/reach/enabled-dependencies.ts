import { type Dependency, dependencyMeaning } from '../manifests/dependencies';
import { memo } from '../read/memo';
import type { Package } from '../manifests/package';
import type { Reach } from './reach';
import { asTable, asTexts } from '../read/toml';

/**
 * The dependencies that some build of the component may turn on. Its own features can all be asked
 * for, and so can those of a patch; a library has only the features that its users name.
 */
export function enabledDependencies(reach: Reach): Set<Dependency> {
  const dependencies = new Set<Dependency>();
  const features = new Map<Package, Set<string>>();
  const pending: [Package, string][] = [];
  const tableOf = (crate: Package) => asTable(crate.manifest.data.features);

  function ask(crate: Package, feature: string): void {
    const asked = memo(features, crate, () => new Set());
    if (asked.has(feature)) return;
    asked.add(feature);
    pending.push([crate, feature]);
  }

  function turnOn(dependency: Dependency, extra: readonly string[]): void {
    dependencies.add(dependency);
    const { directory } = dependency;
    const target = directory === undefined ? undefined : reach.crates.get(directory)?.crate;
    if (!target) return;
    const meaning = dependencyMeaning(dependency);
    const defaults = meaning['default-features'] ? ['default'] : [];
    for (const feature of ['', ...defaults, ...asTexts(meaning.features), ...extra])
      ask(target, feature);
  }

  for (const { crate, name, parent } of reach.crates.values()) {
    if (!crate || (parent && !reach.build.patches.some((patch) => patch.name === name))) continue;
    for (const feature of Object.keys(tableOf(crate))) ask(crate, feature);
    for (const dependency of crate.builtFrom) turnOn(dependency, []);
  }
  // The empty name stands for what a crate has without any feature.
  for (const [crate, feature] of pending) {
    const [named = '', ...forwarded] = feature.replace(/^dep:|\?/g, '').split('/');
    for (const dependency of crate.builtFrom) {
      const wanted = feature === '' ? dependency.own.optional !== true : dependency.alias === named;
      if (wanted) turnOn(dependency, forwarded);
    }
    for (const name of new Set([feature, named])) {
      for (const implied of asTexts(tableOf(crate)[name])) ask(crate, implied);
    }
  }
  return dependencies;
}
