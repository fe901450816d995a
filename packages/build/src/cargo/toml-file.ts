import { readFile } from 'node:fs/promises';
import { decodeText } from '@orb/core';
import { parse, stringify } from 'smol-toml';

export type Table = Record<string, unknown>;

export function isTable(value: unknown): value is Table {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** The table at a path of keys; an empty one where there is none. */
export function tableAt(value: unknown, ...keys: string[]): Table {
  const found = keys.reduce((at, key) => (isTable(at) ? at[key] : undefined), value);
  return isTable(found) ? found : {};
}

/** `undefined` for a missing or malformed file: where that matters, cargo explains it better. */
export async function readToml(path: string): Promise<Table | undefined> {
  try {
    return parse(decodeText(await readFile(path)), { integersAsBigInt: true });
  } catch {
    return undefined;
  }
}

/** Keeps integers and floats apart, as `readToml` does. */
export function formatToml(table: Table): string {
  return stringify(table, { numbersAsFloat: true });
}
