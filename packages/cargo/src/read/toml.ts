import { LIMITS } from '@orb/core';
import { TomlError, parse } from 'smol-toml';
import { type BrokenFile, brokenAt } from './broken-file';

export type Table = Readonly<Record<string, unknown>>;

export interface TomlFile {
  readonly path: string;
  readonly text: string;
  readonly data: Table;
}

const MANY_DOTS = /(?:\.[^.\n]*){10}/;
const EMPTY: Table = Object.freeze(Object.create(null) as Table);

export function isTable(value: unknown): value is Table {
  return (
    typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Date)
  );
}

export function asTable(value: unknown): Table {
  return isTable(value) ? value : EMPTY;
}

export function asList(value: unknown): readonly unknown[] {
  return Array.isArray(value) ? value : [];
}

export function asText(value: unknown): string | undefined {
  return typeof value === 'string' ? value : undefined;
}

export function asTexts(value: unknown): string[] {
  return asList(value).filter((item) => typeof item === 'string');
}

export function parseToml(path: string, text: string): TomlFile {
  let data: Table;
  try {
    data = parse(text, { maxDepth: LIMITS.tomlDepth, integersAsBigInt: 'asNeeded' });
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    const [cause = ''] = error.message.replace('Invalid TOML document: ', '').split('\n', 1);
    throw brokenAt(path, error.line, `not valid TOML: ${cause}`);
  }
  // The parser bounds brackets, but not dotted keys.
  if (MANY_DOTS.test(text) && nestsDeeper(data, LIMITS.tomlDepth)) {
    const dots = text.split('\n').map((line) => line.split('.').length);
    const line = dots.indexOf(dots.reduce((a, b) => Math.max(a, b))) + 1;
    throw brokenAt(path, line, `nested more than ${LIMITS.tomlDepth} levels deep`);
  }
  return { path, text, data };
}

function nestsDeeper(value: object, levels: number): boolean {
  if (levels < 0) return true;
  for (const item of Object.values(value) as unknown[]) {
    if (typeof item === 'object' && item !== null && nestsDeeper(item, levels - 1)) return true;
  }
  return false;
}

/** The parser keeps no positions, so this points at the first line that starts with the key. */
export function brokenKey(file: TomlFile, key: string, cause: string): BrokenFile {
  const lines = file.text.split('\n').map((line) => line.trimStart());
  const starts = lines.findIndex(
    (line) => line.startsWith(key) && /^[\s.=]/.test(line.slice(key.length)),
  );
  const at =
    starts >= 0 ? starts : lines.findIndex((line) => line[0] !== '#' && line.includes(key));
  return brokenAt(file.path, Math.max(0, at) + 1, cause);
}

/** Whether two values differ at most in the order of their keys. */
export function same(a: unknown, b: unknown): boolean {
  if (Object.is(a, b)) return true;
  if (typeof a !== 'object' || typeof b !== 'object' || !a || !b) return false;
  if (Array.isArray(a) || Array.isArray(b)) {
    if (!Array.isArray(a) || !Array.isArray(b) || a.length !== b.length) return false;
    for (let index = 0; index < a.length; index++) if (!same(a[index], b[index])) return false;
    return true;
  }
  if (a instanceof Date || b instanceof Date)
    return a instanceof Date && b instanceof Date && a.toISOString() === b.toISOString();
  const left = a as Table;
  const right = b as Table;
  for (const key in left) if (!same(left[key], right[key])) return false;
  for (const key in right) if (left[key] === undefined && right[key] !== undefined) return false;
  return true;
}

/** Every key and every string in a value. */
export function textsIn(value: unknown): string[] {
  if (typeof value === 'string') return [value];
  if (Array.isArray(value)) return value.flatMap(textsIn);
  return Object.entries(asTable(value)).flatMap(([key, item]) => [key, ...textsIn(item)]);
}
