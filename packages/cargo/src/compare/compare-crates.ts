import { type Reason, changedAmong } from '@orb/core';
import type { CrateContents } from '../inputs/crate-contents';
import { namedFiles } from '../inputs/named-files';
import { besideRootPackage } from '../inputs/root-package';
import type { Package } from '../manifests/package';
import { type Reach, type ReachedCrate, chainOf, stepNamed } from '../reach/reach';
import { asText } from '../read/toml';
import { type BuildChoice, resolverOf } from '../settings/build-settings';
import { changedDevFeatures, changedKeys } from './manifest-meaning';

export interface Pair {
  readonly old: ReachedCrate | undefined;
  readonly now: ReachedCrate | undefined;
  /** The keys of its manifest whose meaning differs. */
  readonly keys: readonly string[];
}

/** Crates are matched by folder, and those left over by name, which finds the ones that moved. */
export function pairCrates(before: Reach, after: Reach): Pair[] {
  const left = new Set(
    [...before.crates.values()].filter((old) => !after.crates.has(old.directory)),
  );
  const pairs = [...after.crates.values()].map((now) => {
    const old = before.crates.get(now.directory) ?? [...left].find(({ name }) => name === now.name);
    if (old) left.delete(old);
    return { old, now, keys: changedManifestKeys(before, after, old, now) };
  });
  return [...pairs, ...[...left].map((old) => ({ old, now: undefined, keys: [] }))];
}

function versionOf(step: ReachedCrate | undefined): string | null {
  return step ? (asText(step.crate?.fields.version) ?? '0.0.0') : null;
}

/** The keys of a crate's dependencies that the component's builds leave off. */
function offIn({ enabled }: Reach, { optional }: Package): string[] {
  return optional.filter((dependency) => enabled?.has(dependency) === false).map(({ key }) => key);
}

function changedManifestKeys(
  before: Reach,
  after: Reach,
  old: ReachedCrate | undefined,
  now: ReachedCrate,
): string[] {
  if (!old?.crate || !now.crate || old.crate === now.crate) return [];
  const [wasOff, isOff] = [offIn(before, old.crate), offIn(after, now.crate)];
  const keys = changedKeys(old.crate, now.crate).filter(
    (key) => !(wasOff.includes(key) && isOff.includes(key)),
  );
  if (now.parent || resolverOf(after.build.root) !== '1') return keys;
  const isBuilt = (name: string): boolean => !!(stepNamed(after, name) ?? stepNamed(before, name));
  return [...keys, ...changedDevFeatures(old.crate, now.crate, isBuilt)];
}

/** For each pair, the files that differ. Those that configuration names go to the first. */
export async function changedCrateFiles(
  contents: CrateContents,
  { before, after, pairs }: { before: Reach; after: Reach; pairs: readonly Pair[] },
  choice: BuildChoice,
  skipSources: boolean,
): Promise<(readonly string[])[]> {
  const [base, head] = [before.build.revision.tree, after.build.revision.tree];
  const isBeside = besideRootPackage(after, choice);

  async function ofCrate(old: ReachedCrate, now: ReachedCrate): Promise<readonly string[]> {
    const all = await contents.changedOwn(before.build, after.build, old, now);
    const own = now.directory === '' ? all.filter((path) => !isBeside(path)) : all;
    if (skipSources) return own;
    const { testOnly } = await contents.filesOf(after.build, now);
    const pulledIn = await contents.changedPulledIn(before.build, after.build, now);
    return [...own.filter((path) => !testOnly.has(path)), ...pulledIn];
  }

  const [configured, own = [], ...rest] = await Promise.all([
    namedFiles(after, choice, before).then((named) => changedAmong(base, head, named.keys())),
    ...pairs.map(({ old, now }) => (old && now ? ofCrate(old, now) : [])),
  ]);
  return [[...own, ...configured], ...rest];
}

/** How the crates differ, nearest first. A file is named once, for the first that has it. */
export function crateReasons(
  pairs: readonly Pair[],
  changed: readonly (readonly string[])[],
): Reason[] {
  const reasons: Reason[] = [];
  const named = new Set<string>();
  pairs.forEach(({ old, now, keys }, index) => {
    if (!old || !now) {
      const { name = '', parent } = old ?? now ?? {};
      const [from, to] = [versionOf(old), versionOf(now)];
      reasons.push({ kind: 'dependency', chain: chainOf(parent), name, from, to });
      return;
    }
    const files = (changed[index] ?? []).filter((path) => !named.has(path) && named.add(path));
    if (files.length > 0) reasons.push({ kind: 'files', chain: chainOf(now), files: files.sort() });
    if (now.crate && keys.length > 0) {
      reasons.push({ kind: 'manifest', chain: chainOf(now), file: now.crate.manifest.path, keys });
    }
  });
  return reasons;
}
