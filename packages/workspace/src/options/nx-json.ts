import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { ReleaseError, decodeText } from '@orb/core';
import { readDocument } from '@orb/disk';
import * as v from 'valibot';
import type { Options } from './schema';
import { validateOptions } from './validate';

export const PLUGIN_NAME = 'nx-orb-release';

export const nxJsonSchema = v.object({
  extends: v.optional(v.string()),
  plugins: v.optional(
    v.array(
      v.union([
        v.string(),
        v.looseObject({
          plugin: v.string(),
          options: v.optional(v.unknown()),
          include: v.optional(v.array(v.string())),
          exclude: v.optional(v.array(v.string())),
        }),
      ]),
    ),
  ),
});

export type NxJson = v.InferOutput<typeof nxJsonSchema>;
export type PluginEntry = Exclude<NonNullable<NxJson['plugins']>[number], string>;

/** The nearest folder with an nx.json, within the repository; without one, the repository's root. */
export function findWorkspaceRoot(cwd: string): string {
  for (let folder = cwd; folder !== dirname(folder); folder = dirname(folder)) {
    if (existsSync(join(folder, 'nx.json')) || existsSync(join(folder, '.git'))) return folder;
  }
  return cwd;
}

function unreadable(place: string, cause: string): ReleaseError {
  return new ReleaseError('invalid-options', `${place}: ${cause}.`, 'Correct that file.');
}

function placeOf(path: string, text: string, offset: number): string {
  return `${path}:${text.slice(0, offset).split('\n').length}`;
}

export function decodeNxJson(bytes: Uint8Array, path: string): string {
  const text = decodeText(bytes);
  const undecoded = text.indexOf('\uFFFD');
  if (undecoded >= 0) throw unreadable(placeOf(path, text, undecoded), 'this is not UTF-8');
  return text;
}

/** Nx allows comments and trailing commas. */
async function parseLeniently(text: string, path: string): Promise<unknown> {
  try {
    return JSON.parse(text);
  } catch {
    const { parse, printParseErrorCode } = await import('jsonc-parser');
    const errors: Parameters<typeof parse>[1] = [];
    const data: unknown = parse(text, errors, { allowTrailingComma: true });
    const [error] = errors;
    if (!error) return data;
    throw unreadable(
      placeOf(path, text, error.offset),
      `this is not JSON (${printParseErrorCode(error.error)})`,
    );
  }
}

export async function parseNxJson(bytes: Uint8Array, path: string): Promise<NxJson> {
  const result = v.safeParse(nxJsonSchema, await parseLeniently(decodeNxJson(bytes, path), path));
  if (result.success) return result.output;
  throw unreadable(
    path,
    '"plugins" must be a list of names or of { "plugin", "options", "include", "exclude" }',
  );
}

export function pluginEntry({ plugins = [] }: NxJson, path: string): PluginEntry | undefined {
  const entries = plugins
    .map((entry) => (typeof entry === 'string' ? { plugin: entry } : entry))
    .filter((entry) => entry.plugin === PLUGIN_NAME);
  if (entries.length > 1) throw unreadable(path, `${PLUGIN_NAME} is listed more than once`);
  return entries[0];
}

/** The plugin's options, not yet validated. */
export function writtenOptions(nxJson: NxJson, path: string): unknown {
  return pluginEntry(nxJson, path)?.options;
}

/** The plugin's entry in nx.json, or in the file that nx.json extends. */
export async function readPluginEntry(workspaceRoot: string): Promise<PluginEntry | undefined> {
  const path = join(workspaceRoot, 'nx.json');
  if (!existsSync(path)) return undefined;
  const own = await parseNxJson(readDocument(path), path);
  if (own.plugins || !own.extends) return pluginEntry(own, path);
  const base = createRequire(path).resolve(own.extends);
  return pluginEntry(await parseNxJson(readDocument(base), base), path);
}

/** The options that nx.json gives the plugin, or the defaults where it gives none. */
export async function readOptions(workspaceRoot: string): Promise<Options> {
  return validateOptions((await readPluginEntry(workspaceRoot))?.options);
}
