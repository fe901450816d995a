import { type Reason, changedAmong } from '@orb/core';
import { type BuildChoice, resolverOf } from '../settings/build-settings';
import { namedFiles } from '../inputs/named-files';
import { besideRootPackage } from '../inputs/root-package';
import type { Package } from '../manifests/package';
import type { CrateContents } from '../inputs/crate-contents';
import { changedDevFeatures, changedKeys } from './manifest-meaning';
import { type Reach, type ReachedCrate, chainOf, stepNamed } from '../reach/reach';
import { asText } from '../read/toml';

interface Pair {
  readonly old: ReachedCrate | undefined;
  readonly now: ReachedCrate | undefined;
}

/** Crates are matched by folder, and those left over by name, which finds the ones that moved. */
function pairCrates(before: Reach, after: Reach): Pair[] {
  const left = new Set(
    [...before.crates.values()].filter((old) => !after.crates.has(old.directory)),
  );
  const pairs = [...after.crates.values()].map((now) => {
    const old = before.crates.get(now.directory) ?? [...left].find(({ name }) => name === now.name);
    if (old) left.delete(old);
    return { old, now };
  });
  return [...pairs, ...[...left].map((old) => ({ old, now: undefined }))];
}

function versionOf(step: ReachedCrate | undefined): string | null {
  return step ? (asText(step.crate?.fields.version) ?? '0.0.0') : null;
}

/** The keys of a crate's dependencies that the component's builds leave off. */
function offIn({ enabled }: Reach, { optional }: Package): string[] {
  return optional.filter((dependency) => enabled?.has(dependency) === false).map(({ key }) => key);
}

function changedManifestKeys(before: Reach, after: Reach, { old, now }: Pair): string[] {
  if (!old?.crate || !now?.crate || old.crate === now.crate) return [];
  const [wasOff, isOff] = [offIn(before, old.crate), offIn(after, now.crate)];
  const keys = changedKeys(old.crate, now.crate).filter(
    (key) => !(wasOff.includes(key) && isOff.includes(key)),
  );
  if (now.parent || resolverOf(after.build.root) !== '1') return keys;
  const isBuilt = (name: string): boolean => !!(stepNamed(after, name) ?? stepNamed(before, name));
  return [...keys, ...changedDevFeatures(old.crate, now.crate, isBuilt)];
}

/** How the files and manifests of the crates that a component reaches differ, nearest first. */
export async function compareCrates(
  contents: CrateContents,
  before: Reach,
  after: Reach,
  choice: BuildChoice,
): Promise<Reason[]> {
  const pairs = pairCrates(before, after);
  const [base, head] = [before.build.revision.tree, after.build.revision.tree];
  const isBeside = besideRootPackage(after, choice);
  const [configured, ...changed] = await Promise.all([
    namedFiles(after, choice, before).then((named) => changedAmong(base, head, named.keys())),
    ...pairs.map(({ old, now }) =>
      old && now ? contents.changedFiles(before.build, after.build, old, now) : undefined,
    ),
  ]);
  const reasons: Reason[] = [];
  const named = new Set<string>();
  pairs.forEach((pair, index) => {
    const { old, now } = pair;
    if (!old || !now) {
      const { name = '', parent } = old ?? now ?? {};
      const [from, to] = [versionOf(old), versionOf(now)];
      reasons.push({ kind: 'dependency', chain: chainOf(parent), name, from, to });
      return;
    }
    const { own = [], pulledIn = [] } = changed[index] ?? {};
    const sources = now.directory === '' ? own.filter((path) => !isBeside(path)) : own;
    const all = new Set([...sources, ...pulledIn, ...(index === 0 ? configured : [])]);
    const files = [...all].filter((path) => !named.has(path)).sort();
    for (const path of files) named.add(path);
    if (files.length > 0) reasons.push({ kind: 'files', chain: chainOf(now), files });
    const keys = changedManifestKeys(before, after, pair);
    if (now.crate && keys.length > 0) {
      reasons.push({ kind: 'manifest', chain: chainOf(now), file: now.crate.manifest.path, keys });
    }
  });
  return reasons;
}
