import { joinPath } from '@orb/core';
import { entriesOf, fieldsAt } from '../json-data';
import { type Lockfile, RUNTIME_GROUPS } from './lockfile';

/** package-lock.json of version 2 or 3. Ids are install paths, found as Node finds them. */
export function parseNpmLockfile(text: string): Lockfile {
  const data = fieldsAt(JSON.parse(text));
  if (data.lockfileVersion !== 2 && data.lockfileVersion !== 3) {
    throw new Error(`its format version is ${String(data.lockfileVersion)}`);
  }
  const packages = fieldsAt(data, 'packages');
  const resolve = (from: string, name: string): string[] => {
    for (let folder = from; ; folder = folder.slice(0, Math.max(0, folder.lastIndexOf('/')))) {
      const id = joinPath(folder, `node_modules/${name}`);
      if (Object.hasOwn(packages, id)) return [id];
      if (folder === '') return [];
    }
  };
  return {
    resolve,
    get(id) {
      const entry = fieldsAt(packages, id);
      const home = entry.link === true ? String(entry.resolved) : id;
      const needs = entriesOf(packages[home], [...RUNTIME_GROUPS, 'peerDependencies']);
      return {
        name: String(entry.name ?? id.replace(/^.*node_modules\//, '')),
        version: String(entry.version ?? `link:${home}`),
        content: String(entry.integrity ?? entry.resolved),
        dependencies: needs.flatMap(([name]) => resolve(home, name)),
      };
    },
  };
}
