import { posix } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { FileTree, Reason } from '@orb/core';
import picomatch from 'picomatch/posix';
import { type Fields, fieldsAt, readData } from './json-data';
import type { JsonFields } from './project-inputs';
import type { Source } from './sources';
import type { WorkspaceModel } from './workspace-model';

/** A file of which only a part bears on any one project's build. */
interface SettingsFile {
  /** Relative to the workspace's root. */
  readonly name: string;
  relevant(data: unknown): Fields;
}

/** A key of `targetDefaults` is a target's name, a glob of such names, or an executor. */
function targetDefaults(sources: readonly Source[]): SettingsFile {
  const targets = sources.flatMap((source) => source.targets);
  const applies = (key: string): boolean =>
    targets.includes(key) || (key !== '' && targets.some((target) => picomatch(key)(target)));
  return {
    name: 'nx.json',
    relevant: (data) =>
      Object.fromEntries(
        Object.entries(fieldsAt(data, 'targetDefaults'))
          .filter(([key]) => applies(key))
          .map(([key, value]) => [`targetDefaults.${key}`, value]),
      ),
  };
}

function rootTsconfig(
  name: string,
  workspace: WorkspaceModel,
  sources: readonly Source[],
): SettingsFile {
  return {
    name,
    relevant(data) {
      const { compilerOptions, ...rest } = fieldsAt(data);
      const { paths, ...options } = fieldsAt(compilerOptions);
      // Every new library adds an alias or a reference, which is nothing to those that do not use it.
      const aliases = Object.entries(fieldsAt(paths)).filter(([, targets]) =>
        Object.values(fieldsAt(targets)).some((target) => {
          const owner = workspace.ownerOf(posix.normalize(String(target)));
          return sources.some(({ name }) => name === owner);
        }),
      );
      return { ...rest, ...options, references: undefined, paths: Object.fromEntries(aliases) };
    },
  };
}

/** `value` as its innermost fields, by their dotted paths. */
function leaves(value: unknown, path: string): [string, unknown][] {
  const fields = Array.isArray(value) ? [] : Object.entries(fieldsAt(value));
  if (fields.length === 0) return [[path, value]];
  return fields.flatMap(([key, inner]) => leaves(inner, path === '' ? key : `${path}.${key}`));
}

function jsonInput({ path, fields, excludeFields }: JsonFields): SettingsFile {
  const within = (leaf: string, listed: readonly string[]): boolean =>
    listed.some((field) => `${leaf}.`.startsWith(`${field}.`));
  const counts = ([leaf]: [string, unknown]): boolean =>
    leaf === 'malformed' || ((!fields || within(leaf, fields)) && !within(leaf, excludeFields));
  return { name: path, relevant: (data) => Object.fromEntries(leaves(data, '').filter(counts)) };
}

async function settingsFiles(
  workspace: WorkspaceModel,
  tree: FileTree,
  sources: readonly Source[],
): Promise<SettingsFile[]> {
  const listings = await Promise.all(sources.map(({ directory }) => tree.list(directory)));
  const root = await tree.list(workspace.root);
  const tsconfig =
    root.has('tsconfig.json') && !root.has('tsconfig.base.json')
      ? 'tsconfig.json'
      : 'tsconfig.base.json';
  const isTypeScript = listings.some((files) => files.has('tsconfig.json'));
  return [
    targetDefaults(sources),
    ...(isTypeScript ? [rootTsconfig(tsconfig, workspace, sources)] : []),
    ...sources.flatMap(({ selections }) => selections.flatMap(({ json }) => json.map(jsonInput))),
  ];
}

/** The files that count, by meaning, for these sources. Relative to the workspace's root. */
export async function settingsFileNames(
  workspace: WorkspaceModel,
  tree: FileTree,
  sources: readonly Source[],
): Promise<string[]> {
  return (await settingsFiles(workspace, tree, sources)).map(({ name }) => name);
}

export async function compareSettings(
  workspace: WorkspaceModel,
  base: FileTree,
  head: FileTree,
  sources: readonly Source[],
): Promise<Reason[]> {
  const changed = await workspace.changed(base, head);
  const reasons = new Map<string, Reason>();
  for (const settings of await settingsFiles(workspace, head, sources)) {
    const file = workspace.pathOf(settings.name);
    if (!changed.includes(file)) continue;
    const before = settings.relevant(await readData(base, file));
    const after = settings.relevant(await readData(head, file));
    for (const setting of Object.keys({ ...before, ...after })) {
      if (isDeepStrictEqual(before[setting], after[setting])) continue;
      const chain = sources[0]?.chain ?? [];
      reasons.set(`${file}\n${setting}`, { kind: 'build-setting', chain, file, setting });
    }
  }
  return [...reasons.values()];
}
