import { posix } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { type FileTree, type Reason, joinPath } from '@orb/core';
import { type Fields, fieldsAt, readJson } from './json-data';
import type { Source, WorkspaceModel } from './workspace-model';

/** A file at the workspace's root, of which only a part bears on any one project's build. */
interface SettingsFile {
  readonly name: string;
  /** The file that a project must have for it to matter. */
  readonly marker?: string;
  relevant(data: unknown, workspace: WorkspaceModel, sources: readonly Source[]): Fields;
}

const SETTINGS_FILES: readonly SettingsFile[] = [
  {
    name: 'nx.json',
    relevant(data, _workspace, sources) {
      const keys = ['build', ...sources.flatMap(({ buildExecutor }) => buildExecutor ?? [])];
      const defaults = fieldsAt(data, 'targetDefaults');
      return Object.fromEntries(keys.map((key) => [`targetDefaults.${key}`, defaults[key]]));
    },
  },
  {
    name: 'tsconfig.base.json',
    marker: 'tsconfig.json',
    relevant(data, workspace, sources) {
      const { compilerOptions, ...rest } = fieldsAt(data);
      const { paths, ...options } = fieldsAt(compilerOptions);
      // Every new library adds an alias, which is nothing to those that do not use it.
      const aliases = Object.entries(fieldsAt(paths)).filter(([, targets]) =>
        Object.values(fieldsAt(targets)).some((target) => {
          const owner = workspace.ownerOf(posix.normalize(String(target)));
          return sources.some(({ name }) => name === owner);
        }),
      );
      return { ...rest, ...options, paths: Object.fromEntries(aliases) };
    },
  },
];

/** Other languages' lockfiles, by a file that shows a project to be in that language. */
const FOREIGN_LOCKFILES: readonly [marker: RegExp, names: readonly string[]][] = [
  [/^Cargo\.toml$/, ['Cargo.toml', 'Cargo.lock']],
  [/^go\.mod$|\.go$/, ['go.mod', 'go.sum', 'go.work', 'go.work.sum']],
  [/^pyproject\.toml$/, ['uv.lock', 'poetry.lock']],
];

async function settingsFiles(tree: FileTree, sources: readonly Source[]): Promise<SettingsFile[]> {
  const listings = await Promise.all(sources.map(({ directory }) => tree.list(directory)));
  return SETTINGS_FILES.filter(
    ({ marker }) => !marker || listings.some((files) => files.has(marker)),
  );
}

/** The names of the root's settings files that count, by meaning, for these sources. */
export async function settingsFileNames(
  tree: FileTree,
  sources: readonly Source[],
): Promise<string[]> {
  return (await settingsFiles(tree, sources)).map(({ name }) => name);
}

/** Paths in the folders above a project. We do not read them, so any change to one counts. */
export async function foreignLockfiles(tree: FileTree, { directory }: Source): Promise<string[]> {
  const files = [...(await tree.list(directory)).keys()];
  const names = FOREIGN_LOCKFILES.flatMap(([marker, lockfiles]) =>
    files.some((file) => marker.test(file)) ? lockfiles : [],
  );
  const segments = directory.split('/');
  return segments.flatMap((_, depth) =>
    names.map((name) => joinPath(segments.slice(0, depth).join('/'), name)),
  );
}

export async function compareSettings(
  workspace: WorkspaceModel,
  base: FileTree,
  head: FileTree,
  sources: readonly Source[],
): Promise<Reason[]> {
  const changed = await workspace.changed(base, head);
  const reasons: Reason[] = [];
  for (const settings of await settingsFiles(head, sources)) {
    const file = workspace.pathOf(settings.name);
    if (!changed.includes(file)) continue;
    const before = settings.relevant(await readJson(base, file), workspace, sources);
    const after = settings.relevant(await readJson(head, file), workspace, sources);
    for (const setting of Object.keys({ ...before, ...after })) {
      if (isDeepStrictEqual(before[setting], after[setting])) continue;
      reasons.push({ kind: 'build-setting', chain: sources[0]?.chain ?? [], file, setting });
    }
  }
  return reasons;
}
