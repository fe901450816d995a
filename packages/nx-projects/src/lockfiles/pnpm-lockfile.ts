import { posix } from 'node:path';
import { parseAllDocuments } from 'yaml';
import { entriesOf, fieldsAt } from '../json-data';
import { ALL_GROUPS, type Lockfile, RUNTIME_GROUPS, splitAtVersion } from './lockfile';

/** pnpm-lock.yaml of version 6 or 9. */
export function parsePnpmLockfile(text: string): Lockfile {
  // An earlier document, if there is one, locks pnpm itself.
  const document = parseAllDocuments(text, { schema: 'failsafe', uniqueKeys: false }).at(-1);
  if (!document || document.errors.length > 0) throw new Error('it is not valid YAML');
  const data = fieldsAt(document.toJS());
  if (!/^[69]\./.test(String(data.lockfileVersion))) {
    throw new Error(`its format version is ${String(data.lockfileVersion)}`);
  }
  const importers = fieldsAt(data.importers ?? { '.': data });
  const packages = fieldsAt(data.packages);
  const snapshots = fieldsAt(data.snapshots ?? packages);

  /** A reference is a version, or for an alias the whole id. Version 6 starts ids with `/`. */
  const follow = (name: string, reference: string): string[] => {
    // A workspace package: Nx's graph has that edge.
    if (reference.startsWith('link:')) return [];
    const candidates = [`${name}@${reference}`, `/${name}@${reference}`, reference];
    const id = candidates.find((candidate) => Object.hasOwn(snapshots, candidate));
    if (id === undefined) throw new Error(`it has no entry for ${name}@${reference}`);
    return [id];
  };
  const resolve = (folder: string, name: string): string[] => {
    const importer = posix.normalize(folder);
    const found = entriesOf(importers[importer], ALL_GROUPS).find(([key]) => key === name);
    if (found) return follow(name, String(fieldsAt(found[1]).version));
    if (importer !== '.') return resolve(posix.dirname(importer), name);
    // Imported without being declared: hoisting could supply any version.
    return Object.keys(snapshots).filter((id) => splitAtVersion(id.replace(/^\//, ''))[0] === name);
  };
  return {
    resolve,
    get(id) {
      const plain = id.replace(/\(.*/, '');
      const entry = fieldsAt(packages[id] ?? packages[plain]);
      const [name, version] = splitAtVersion(plain.replace(/^\//, ''));
      const { resolution } = entry;
      const patch = /^[^(]*\(patch_hash=([^)]*)/.exec(id)?.[1] ?? '';
      return {
        name: String(entry.name ?? name),
        version: String(entry.version ?? version),
        content: `${JSON.stringify(fieldsAt(resolution).integrity ?? resolution)}${patch}`,
        dependencies: entriesOf(snapshots[id], RUNTIME_GROUPS).flatMap(([key, reference]) =>
          follow(key, String(reference)),
        ),
      };
    },
  };
}
