import { dependencyMeaning } from './dependencies';
import { memo } from './memo';
import type { Package } from './package';
import { byText } from './paths';
import { asList, asTable, asTexts, canonical } from './toml';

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

const known = new WeakMap<Package, Map<string, string>>();

function sorted(value: unknown): unknown {
  return Array.isArray(value) ? asTexts(value).sort() : value;
}

/** Each thing that a manifest says, under the key that names it, in one spelling. */
function meaningOf(crate: Package): Map<string, string> {
  const meaning = new Map<string, string>();
  const { data } = crate.manifest;
  const add = (key: string, value: unknown): unknown => meaning.set(key, canonical(value));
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
  const inheritsLints = asTable(data.lints).workspace === true;
  addEach('lints', inheritsLints ? asTable(crate.root.data.workspace).lints : data.lints);
  for (const target of asList(data.bin).map(asTable)) {
    const required = sorted(target['required-features']);
    add(`bin.${String(target.name)}`, { ...target, 'required-features': required });
  }
  for (const dependency of crate.builtFrom) add(dependency.key, dependencyMeaning(dependency));
  return meaning;
}

/** The keys whose meaning differs between two versions of one manifest. */
export function changedKeys(before: Package, after: Package): string[] {
  if (before === after) return [];
  const old = memo(known, before, () => meaningOf(before));
  const now = memo(known, after, () => meaningOf(after));
  const keys = [...new Set([...old.keys(), ...now.keys()])];
  return keys.filter((key) => old.get(key) !== now.get(key)).sort(byText);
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
  return [...new Set([...old.keys(), ...now.keys()])]
    .filter((key) => old.get(key) !== now.get(key))
    .map((key) => `${key}.features`)
    .sort(byText);
}
