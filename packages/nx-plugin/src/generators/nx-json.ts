import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type { Tree } from '@nx/devkit';
import { ReleaseError } from '@orb/core';
import {
  type Options,
  PLUGIN_NAME,
  type PluginEntry,
  decodeNxJson,
  nxJsonSchema,
  validateOptions,
} from '@orb/api';
import { type JSONPath, type ParseError, applyEdits, modify, parse } from 'jsonc-parser';
import * as v from 'valibot';

const NX_JSON = 'nx.json';

const BYTE_ORDER_MARK = '\uFEFF';

type Entry = NonNullable<v.InferOutput<typeof nxJsonSchema>['plugins']>[number];
type Written = Readonly<Record<string, unknown>>;

function readText(tree: Tree): string {
  const bytes = tree.read(NX_JSON);
  return bytes ? decodeNxJson(bytes, NX_JSON) : '{}\n';
}

function parseNxJson(text: string, name: string): v.InferOutput<typeof nxJsonSchema> {
  const errors: ParseError[] = [];
  const result = v.safeParse(nxJsonSchema, parse(text, errors, { allowTrailingComma: true }));
  if (errors.length === 0 && result.success) return result.output;
  const cause = errors.length > 0 ? 'is not JSON' : 'has a malformed "plugins" or "extends"';
  throw new ReleaseError('invalid-options', `${name} ${cause}.`, 'Correct that file.');
}

/** `inherited` are the plugins of the file that nx.json extends, which a list of its own would hide. */
function findEntry(tree: Tree): { index: number; entry: Entry | undefined; inherited: Entry[] } {
  const own = parseNxJson(readText(tree), NX_JSON);
  let inherited: Entry[] = [];
  if (!own.plugins && own.extends) {
    const base = createRequire(join(tree.root, NX_JSON)).resolve(own.extends);
    inherited = parseNxJson(decodeNxJson(readFileSync(base), base), base).plugins ?? [];
  }
  const plugins = own.plugins ?? inherited;
  const index = plugins.findIndex(
    (entry) => (typeof entry === 'string' ? entry : entry.plugin) === PLUGIN_NAME,
  );
  return { index, entry: plugins[index], inherited };
}

/** The plugin's options as written; `undefined` where it is not registered. */
export function writtenOptions(tree: Tree): Written | undefined {
  const { entry } = findEntry(tree);
  if (entry === undefined) return undefined;
  return typeof entry === 'string' ? {} : ((entry.options ?? {}) as Written);
}

/** Edits in place, so that comments, order and indentation stay. */
function edit(tree: Tree, path: JSONPath, value: unknown): void {
  const text = readText(tree);
  const indent = /^[ \t]+(?=")/m.exec(text)?.[0] ?? '  ';
  const formattingOptions = { insertSpaces: indent[0] === ' ', tabSize: indent.length };
  const mark = tree.read(NX_JSON, 'utf-8')?.startsWith(BYTE_ORDER_MARK) ? BYTE_ORDER_MARK : '';
  tree.write(NX_JSON, mark + applyEdits(text, modify(text, path, value, { formattingOptions })));
}

function isFields(value: unknown): value is Written {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Edits only the fields that differ, so that comments among the others stay. `undefined` removes one. */
function editChanged(tree: Tree, path: JSONPath, old: unknown, value: unknown): void {
  if (isFields(old) && isFields(value)) {
    for (const key of Object.keys({ ...old, ...value }))
      editChanged(tree, [...path, key], old[key], value[key]);
  } else if (JSON.stringify(old) !== JSON.stringify(value)) {
    edit(tree, path, value);
  }
}

/** The `include` and `exclude` of the plugin's entry. */
export function writtenScope(tree: Tree): Pick<PluginEntry, 'include' | 'exclude'> {
  const { entry } = findEntry(tree);
  return typeof entry === 'object' ? entry : {};
}

/** Registers the plugin if need be, sets the given options, and returns all that are in force. */
export function setOptions(tree: Tree, changes: Written): Options {
  const { index, entry, inherited } = findEntry(tree);
  const current = writtenOptions(tree);
  const options = validateOptions({ ...current, ...changes });
  const news = Object.entries(changes).filter(
    ([key, value]) => JSON.stringify(current?.[key]) !== JSON.stringify(value),
  );
  if (entry !== undefined && news.length === 0) return options;
  if (inherited.length > 0) edit(tree, ['plugins'], inherited);
  if (typeof entry !== 'object') {
    edit(tree, ['plugins', index], { plugin: PLUGIN_NAME, options: changes });
  } else if (entry.options) {
    for (const [key, value] of news)
      editChanged(tree, ['plugins', index, 'options', key], current?.[key], value);
  } else {
    edit(tree, ['plugins', index, 'options'], changes);
  }
  return options;
}
