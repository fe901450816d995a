import { type FileTree, LIMITS, decodeText } from '@orb/core';
import { type ParseError, parse } from 'jsonc-parser';
import { parseDocument } from 'yaml';

export type Fields = Readonly<Record<string, unknown>>;

/** The object at a path of keys; an empty one where there is none. */
export function fieldsAt(value: unknown, ...keys: string[]): Fields {
  const found = keys.reduce((at, key) => fieldsAt(at)[key], value);
  return typeof found === 'object' && found !== null ? (found as Fields) : {};
}

/** The named groups of `value`, such as its kinds of dependencies, as one list of entries. */
export function entriesOf(value: unknown, groups: readonly string[]): [string, unknown][] {
  return groups.flatMap((group) => Object.entries(fieldsAt(value, group)));
}

const parsed = new WeakMap<FileTree, Map<string, Promise<unknown>>>();

async function load(tree: FileTree, path: string): Promise<unknown> {
  const entry = await tree.entry(path);
  if (!entry || entry.kind === 'directory' || entry.kind === 'submodule') return undefined;
  const text = decodeText(await tree.read(entry, LIMITS.documentBytes));
  if (/\.ya?ml$/.test(path)) {
    const document = parseDocument(text, { schema: 'failsafe', uniqueKeys: false });
    return document.errors.length === 0 ? document.toJS() : { malformed: entry.id };
  }
  const errors: ParseError[] = [];
  const data: unknown = parse(text, errors, { allowTrailingComma: true });
  return errors.length === 0 ? data : { malformed: entry.id };
}

/** A YAML file, or JSON with comments; `undefined` if absent. A malformed one equals only itself. */
export function readData(tree: FileTree, path: string): Promise<unknown> {
  const files = parsed.get(tree) ?? new Map<string, Promise<unknown>>();
  const data = files.get(path) ?? load(tree, path);
  parsed.set(tree, files.set(path, data));
  return data;
}
