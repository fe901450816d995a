import { parse } from 'yaml';
import { entriesOf, fieldsAt } from '../json-data';
import { type Lockfile, RUNTIME_GROUPS, splitAtVersion } from './lockfile';

/** Yarn 1's format is YAML but for a colon after each field's name, and the quoting of keys. */
function classicToYaml(text: string): string {
  return text
    .replace(/^([^\s#].*):(?=\r?$)/gm, (_, key: string) => `? "${key.replaceAll('"', '')}"\n:`)
    .replace(/^( +(?:"[^"]*"|[^\s"]*[^\s":])) (?=\S)/gm, '$1: ');
}

/** yarn.lock of any Yarn. Ids are the entries' keys, each a list of `name@range`. */
export function parseYarnLockfile(text: string): Lockfile {
  const yaml = /^__metadata:/m.test(text) ? text : classicToYaml(text);
  const entries = fieldsAt(parse(yaml, { schema: 'failsafe', uniqueKeys: false }));
  const byDescriptor = new Map<string, string>();
  const byName = new Map<string, string[]>();
  for (const id of Object.keys(entries)) {
    if (fieldsAt(entries, id).version === undefined) throw new Error(`${id} has no version`);
    for (const descriptor of id.split(/, */)) {
      const [name] = splitAtVersion(descriptor);
      byDescriptor.set(descriptor, id);
      byName.set(name, [...(byName.get(name) ?? []), id]);
    }
  }
  const follow = (name: string, range: string | undefined): string[] => {
    const exact = byDescriptor.get(`${name}@${range}`) ?? byDescriptor.get(`${name}@npm:${range}`);
    // With `resolutions` or a patch, the entry in use is not the one that was asked for.
    const all = byName.get(name) ?? [];
    const ids = exact ? [exact, ...all.filter((id) => id.includes('@patch:'))] : all;
    // Nx's graph has the edges to workspace packages.
    return ids.filter((id) => !id.includes('@workspace:'));
  };
  return {
    resolve: (_folder, name, range) => follow(name, range),
    get(id) {
      const entry = fieldsAt(entries, id);
      return {
        name: splitAtVersion(id)[0],
        version: String(entry.version),
        content: String(entry.integrity ?? entry.resolved ?? [entry.resolution, entry.checksum]),
        dependencies: entriesOf(entry, RUNTIME_GROUPS).flatMap(([name, range]) =>
          follow(name, String(range)),
        ),
      };
    },
  };
}
