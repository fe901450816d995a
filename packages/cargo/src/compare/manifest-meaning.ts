import { type Dependency, dependencyMeaning } from '../manifests/dependencies';
import type { Package } from '../manifests/package';
import { memo } from '../read/memo';
import { byText } from '../read/paths';
import { asList, asTable, asTexts, same } from '../read/toml';

/** Sections that are compared apart, or that no release build reads. */
const ELSEWHERE = new Set([
  ...['package', 'project', 'features', 'lints', 'bin', 'target'],
  ...['dependencies', 'build-dependencies', 'build_dependencies'],
  ...['workspace', 'patch', 'replace', 'profile'],
  ...['dev-dependencies', 'dev_dependencies', 'test', 'bench', 'example'],
]);
const ELSEWHERE_IN_PACKAGE = new Set([
  ...['metadata', 'resolver'],
  ...['autotests', 'autobenches', 'autoexamples'],
]);
/** Lists whose order says nothing. That of `authors` reaches the build, in CARGO_PKG_AUTHORS. */
const UNORDERED = new Set(['keywords', 'categories', 'publish']);

const known = new WeakMap<Package, Map<Package, string[]>>();

function sorted(value: unknown): unknown {
  return Array.isArray(value) ? asTexts(value).sort() : value;
}

function lintsOf({ manifest: { data }, root }: Package): unknown {
  return asTable(data.lints).workspace === true ? asTable(root.data.workspace).lints : data.lints;
}

/** What a manifest says besides its dependencies, under the key that names it, in one spelling. */
function meaningOf(crate: Package): Map<string, unknown> {
  const meaning = new Map<string, unknown>();
  const { data } = crate.manifest;
  const add = (key: string, value: unknown): unknown => meaning.set(key, value);
  const addEach = (prefix: string, table: unknown, tidy = (value: unknown) => value): void => {
    for (const [key, value] of Object.entries(asTable(table))) add(`${prefix}.${key}`, tidy(value));
  };

  for (const key in data) if (!ELSEWHERE.has(key)) add(key, data[key]);
  for (const [key, value] of Object.entries(crate.fields)) {
    if (ELSEWHERE_IN_PACKAGE.has(key)) continue;
    add(`package.${key}`, UNORDERED.has(key) ? sorted(value) : value);
  }
  addEach('package.metadata', crate.fields.metadata);
  addEach('features', data.features, sorted);
  addEach('lints', lintsOf(crate));
  for (const target of asList(data.bin).map(asTable)) {
    const required = sorted(target['required-features']);
    add(`bin.${String(target.name)}`, { ...target, 'required-features': required });
  }
  return meaning;
}

function differingKeys<T>(
  old: ReadonlyMap<string, T>,
  now: ReadonlyMap<string, T>,
  equal: (a: T, b: T) => boolean,
): string[] {
  const keys: string[] = [];
  now.forEach((value, key) => {
    if (!old.has(key) || !equal(old.get(key) as T, value)) keys.push(key);
  });
  old.forEach((_, key) => {
    if (!now.has(key)) keys.push(key);
  });
  return keys;
}

function sameDependency(a: Dependency, b: Dependency): boolean {
  const writtenAlike =
    a.directory === b.directory && same(a.own, b.own) && same(a.inherited, b.inherited);
  return writtenAlike || same(dependencyMeaning(a), dependencyMeaning(b));
}

function dependenciesByKey({ builtFrom }: Package): Map<string, Dependency> {
  const byKey = new Map<string, Dependency>();
  builtFrom.forEach((dependency) => byKey.set(dependency.key, dependency));
  return byKey;
}

/** The keys whose meaning differs between two versions of one manifest. */
export function changedKeys(before: Package, after: Package): string[] {
  const byBefore = memo(known, after, () => new Map());
  return memo(byBefore, before, () => {
    const restIsAlike =
      before.manifest === after.manifest &&
      same(before.fields, after.fields) &&
      same(lintsOf(before), lintsOf(after));
    return differingKeys(dependenciesByKey(before), dependenciesByKey(after), sameDependency)
      .concat(restIsAlike ? [] : differingKeys(meaningOf(before), meaningOf(after), same))
      .sort(byText);
  });
}

/**
 * Resolver 1 builds a crate's normal dependencies with the features that its dev-dependencies ask
 * for. These are the dev-dependencies whose features differ, among the packages that `isBuilt`.
 */
export function changedDevFeatures(
  before: Package,
  after: Package,
  isBuilt: (name: string) => boolean,
): string[] {
  const [old, now] = [before, after].map(({ dependencies }) => {
    const features = new Map<string, string>();
    for (const dependency of dependencies) {
      const asked =
        dependency.kind === 'dev' ? asTexts(dependencyMeaning(dependency).features) : [];
      if (asked.length > 0 && isBuilt(dependency.name)) features.set(dependency.key, asked.join());
    }
    return features;
  }) as [Map<string, string>, Map<string, string>];
  return differingKeys(old, now, same)
    .map((key) => `${key}.features`)
    .sort(byText);
}
