import type { FileTree } from '@orb/core';
import { fieldsAt, readData } from './json-data';
import type { WorkspaceModel } from './workspace-model';

/** Yarn and pnpm keep their catalogs in these, under the same two keys. */
export const CATALOG_FILES = ['.yarnrc.yml', 'pnpm-workspace.yaml'];

export interface CatalogEntry {
  readonly file: string;
  /** Such as `catalog.react` or `catalogs.legacy.react`. */
  readonly setting: string;
  readonly range: string;
}

/** What a range of `catalog:` or `catalog:NAME` stands for. */
export async function catalogEntry(
  workspace: WorkspaceModel,
  tree: FileTree,
  name: string,
  asked: string | undefined,
): Promise<CatalogEntry | undefined> {
  if (!asked?.startsWith('catalog:')) return undefined;
  const catalog = asked.slice('catalog:'.length) || 'default';
  const places = [['catalogs', catalog], ...(catalog === 'default' ? [['catalog']] : [])];
  for (const file of CATALOG_FILES.map((local) => workspace.pathOf(local))) {
    for (const keys of places) {
      const range = fieldsAt(await readData(tree, file), ...keys)[name];
      if (typeof range === 'string') return { file, setting: [...keys, name].join('.'), range };
    }
  }
  return undefined;
}
