import { type Reason, changedAt } from '@orb/core';
import { resolverOf } from '../settings/build-settings';
import { configuredFiles } from '../inputs/configured-files';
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

async function changedConfiguredFiles(before: Reach, after: Reach): Promise<string[]> {
  const [base, head] = [before.build.revision.tree, after.build.revision.tree];
  const paths = [...(await configuredFiles(after)).keys()];
  return (await Promise.all(paths.map((path) => changedAt(base, head, path)))).flat();
}

function changedManifestKeys(before: Reach, after: Reach, { old, now }: Pair): string[] {
  if (!old?.crate || !now?.crate || old.crate === now.crate) return [];
  const keys = changedKeys(old.crate, now.crate);
  if (now.parent || resolverOf(after.build.root) !== '1') return keys;
  const isBuilt = (name: string): boolean => !!(stepNamed(after, name) ?? stepNamed(before, name));
  return [...keys, ...changedDevFeatures(old.crate, now.crate, isBuilt)];
}

/** How the files and manifests of the crates that a component reaches differ, nearest first. */
export async function compareCrates(
  contents: CrateContents,
  before: Reach,
  after: Reach,
): Promise<Reason[]> {
  const pairs = pairCrates(before, after);
  const [configured, ...changed] = await Promise.all([
    changedConfiguredFiles(before, after),
    ...pairs.map(({ old, now }) =>
      old && now ? contents.changedFiles(before.build, after.build, old, now) : [],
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
    const paths = changed[index] ?? [];
    const all = index === 0 ? [...new Set([...paths, ...configured])].sort() : paths;
    const files = all.filter((path) => !named.has(path));
    for (const path of files) named.add(path);
    if (files.length > 0) reasons.push({ kind: 'files', chain: chainOf(now), files });
    const keys = changedManifestKeys(before, after, pair);
    if (now.crate && keys.length > 0) {
      reasons.push({ kind: 'manifest', chain: chainOf(now), file: now.crate.manifest.path, keys });
    }
  });
  return reasons;
}
