import { parentOf, resolvePath } from '../read/paths';
import { type Table, type TomlFile, asTable, asText } from '../read/toml';
import { configBase } from './cargo-config';

/** An entry of `[patch]` or `[replace]`. */
export interface Patch {
  /** The package that it stands in for. */
  readonly name: string;
  readonly file: string;
  readonly setting: string;
  readonly value: Table;
  /** Set for a path inside the repository. */
  readonly directory: string | undefined;
}

/** The name in `name`, `name:1.0.0`, `name@1.0.0`, `<url>#name@1.0.0` or `<url>/name#1.0.0`. */
export function nameInSpec(spec: string): string {
  const [url = '', fragment] = spec.split('#', 2);
  const named = fragment === undefined || /^\d/.test(fragment) ? url.split('/').at(-1) : fragment;
  return named?.split(/[:@]/, 1)[0] ?? spec;
}

export function readPatches(root: TomlFile, configs: readonly TomlFile[]): Patch[] {
  const patches: Patch[] = [];
  for (const file of [root, ...configs]) {
    const base = file === root ? parentOf(root.path) : configBase(file);
    const add = (setting: string, name: string, value: unknown): void => {
      const entry = typeof value === 'string' ? { version: value } : asTable(value);
      const directory = typeof entry.path === 'string' ? resolvePath(base, entry.path) : undefined;
      patches.push({
        name: asText(entry.package) ?? name,
        file: file.path,
        setting,
        value: { ...entry, path: directory ?? entry.path },
        directory,
      });
    };
    for (const [source, entries] of Object.entries(asTable(file.data.patch))) {
      for (const [alias, value] of Object.entries(asTable(entries))) {
        add(`patch.${source}.${alias}`, alias, value);
      }
    }
    for (const [spec, value] of Object.entries(asTable(file.data.replace))) {
      add(`replace.${spec}`, nameInSpec(spec), value);
    }
  }
  return patches;
}
