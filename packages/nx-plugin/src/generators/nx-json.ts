import type { Tree } from '@nx/devkit';
import { ReleaseError, decodeText } from '@orb/core';
import { type Options, PLUGIN_NAME, validateOptions } from '@orb/release';
import { type JSONPath, type ParseError, applyEdits, modify, parse } from 'jsonc-parser';

const NX_JSON = 'nx.json';

type Entry =
  string | { readonly plugin?: string; readonly options?: Readonly<Record<string, unknown>> };

function readText(tree: Tree): string {
  const bytes = tree.read(NX_JSON);
  return bytes ? decodeText(bytes) : '{}\n';
}

function findEntry(tree: Tree): { index: number; entry: Entry | undefined } {
  const errors: ParseError[] = [];
  const data = parse(readText(tree), errors, { allowTrailingComma: true }) as {
    plugins?: Entry[];
  } | null;
  if (errors.length > 0)
    throw new ReleaseError('invalid-options', 'nx.json is not JSON.', 'Correct that file.');
  const plugins = data?.plugins ?? [];
  const index = plugins.findIndex(
    (entry) => (typeof entry === 'string' ? entry : entry.plugin) === PLUGIN_NAME,
  );
  return { index, entry: plugins[index] };
}

/** The plugin's options as written; `undefined` where it is not registered. */
export function writtenOptions(tree: Tree): Readonly<Record<string, unknown>> | undefined {
  const { entry } = findEntry(tree);
  return entry === undefined ? undefined : typeof entry === 'string' ? {} : (entry.options ?? {});
}

/** Edits in place, so that comments, order and indentation stay. */
function edit(tree: Tree, path: JSONPath, value: unknown): void {
  const text = readText(tree);
  const indent = /^[ \t]+(?=")/m.exec(text)?.[0] ?? '  ';
  const formattingOptions = { insertSpaces: indent[0] === ' ', tabSize: indent.length };
  tree.write(NX_JSON, applyEdits(text, modify(text, path, value, { formattingOptions })));
}

/** Registers the plugin if need be, sets the given options, and returns all that are in force. */
export function setOptions(tree: Tree, changes: Readonly<Record<string, unknown>>): Options {
  const { index, entry } = findEntry(tree);
  const current = writtenOptions(tree);
  const options = validateOptions({ ...current, ...changes });
  if (typeof entry === 'object') {
    for (const [key, value] of Object.entries(changes)) {
      if (JSON.stringify(current?.[key]) !== JSON.stringify(value))
        edit(tree, ['plugins', index, 'options', key], value);
    }
  } else {
    edit(tree, ['plugins', index], { plugin: PLUGIN_NAME, options: changes });
  }
  return options;
}
