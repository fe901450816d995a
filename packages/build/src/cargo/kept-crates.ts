import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { type CargoComponent, foldersAbove, groupBy } from '@orb/core';
import * as v from 'valibot';
import type { BuildCheck } from '../build-request';
import { digestOf } from '../digest';
import type { ScratchCopy } from '../scratch/check-out';
import { digestOfFiles } from '../scratch/scratch-copy';
import { removeCompiled } from './target-folder';

/**
 * For which later builds a compiled crate of the repository is known to be right, from the
 * narrowest: none, those of the same tag, those of the same commit, all for which cargo finds its
 * sources unchanged.
 */
const SCOPES = ['none', 'release', 'commit', 'sources'] as const;

export type Scope = (typeof SCOPES)[number];

const recordSchema = v.object({
  /** By name, the key of each one's scope. */
  local: v.record(v.string(), v.string()),
  /** By folder, with a digest of its files. Cargo takes a vendored crate never to change. */
  vendored: v.record(v.string(), v.object({ name: v.string(), files: v.string() })),
});

type Kept = v.InferOutput<typeof recordSchema>;

/** Two builds have the same key for a scope exactly where they lie within it. */
function keysFor(request: BuildCheck<CargoComponent>, copy: ScratchCopy): Record<Scope, string> {
  // Cargo follows symlinks, and older ones overlook changes to its configuration and to manifests.
  const overlooked = digestOfFiles(
    copy,
    (path, entry) => entry.startsWith('120') || /(^|\/)(\.cargo\/|Cargo\.toml$)/.test(path),
  );
  const { component, env, commit, tag, version, optimise } = request;
  const { absentFiles, absentSubmodules, pointers } = copy;
  const sources = [
    request.afresh ? crypto.randomUUID() : copy.id,
    component.workspaceDirectory,
    overlooked,
    env,
  ];
  const atCommit = [...sources, commit, absentFiles, absentSubmodules, pointers];
  const atRelease = [...atCommit, component.name, component.options, tag, version, optimise];
  const keyOf = (parts: unknown[]): string => digestOf(JSON.stringify(parts));
  return { none: '', release: keyOf(atRelease), commit: keyOf(atCommit), sources: keyOf(sources) };
}

/** A digest of the files of each vendored crate, by its folder. */
function vendoredCrates({ files }: ScratchCopy): Map<string, string> {
  const folderOf = (path: string): string =>
    foldersAbove(path).find((folder) => files.has(`${folder}/.cargo-checksum.json`)) ?? '';
  const groups = groupBy(files, ([path]) => folderOf(path));
  groups.delete('');
  return new Map([...groups].map(([folder, all]) => [folder, digestOf(JSON.stringify(all))]));
}

/**
 * Which of the repository's crates in a target folder may be used again. Cargo cannot tell: it
 * knows nothing of what macros and build scripts read without saying so.
 */
export class KeptCrates {
  private readonly scopes = new Map<string, Scope>();
  private readonly vendored: Kept['vendored'] = {};
  private readonly keys: Record<Scope, string>;
  private readonly record: string;
  /** The folders of the copy's vendored crates. */
  readonly vendor: ReadonlyMap<string, string>;

  constructor(
    request: BuildCheck<CargoComponent>,
    copy: ScratchCopy,
    private readonly targetDirectory: string,
  ) {
    this.keys = keysFor(request, copy);
    this.vendor = vendoredCrates(copy);
    this.record = join(targetDirectory, 'orb-release-kept.json');
  }

  /** Removes from the target folder whatever is not known to be right for this build. */
  async sift(localNames: readonly string[]): Promise<void> {
    const kept = await readFile(this.record, 'utf8')
      .then((text) => v.parse(recordSchema, JSON.parse(text)))
      .catch((): Kept => ({ local: {}, vendored: {} }));
    const stale = new Set<string>();
    for (const name of localNames) {
      const scope = SCOPES.slice(1).find((at) => this.keys[at] === kept.local[name]);
      if (scope) this.scopes.set(name, scope);
      else stale.add(name);
    }
    for (const [folder, crate] of Object.entries(kept.vendored)) {
      if (this.vendor.get(folder) === crate.files) this.vendored[folder] = crate;
      else stale.add(crate.name);
    }
    // A build that is killed must leave no local crate vouched for.
    await writeFile(this.record, JSON.stringify({ local: {}, vendored: this.vendored }));
    await removeCompiled(this.targetDirectory, stale);
  }

  /** Whether this build kept that crate, or compiled it. `folder` is its place in the copy. */
  knows(crate: { package: string; folder: string; local: boolean }): boolean {
    return crate.local ? this.scopes.has(crate.package) : crate.folder in this.vendored;
  }

  addVendored(name: string, folder: string): void {
    this.vendored[folder] = { name, files: this.vendor.get(folder) ?? '' };
  }

  /** One crate may be there several times, with other features, so the narrowest scope holds. */
  addLocal(name: string, scope: Scope): void {
    const both = [scope, this.scopes.get(name)];
    this.scopes.set(name, SCOPES.find((at) => both.includes(at)) ?? scope);
  }

  async save(): Promise<void> {
    const keys = [...this.scopes].map(([name, scope]) => [name, this.keys[scope]] as const);
    const kept: Kept = { local: Object.fromEntries(keys), vendored: this.vendored };
    await writeFile(this.record, JSON.stringify(kept));
  }

  /** For when nobody knows what was compiled, as after a failure. */
  forgetLocal(): void {
    this.scopes.clear();
  }
}
