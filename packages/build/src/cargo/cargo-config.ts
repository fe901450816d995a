import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import type { Environment } from '@orb/core';
import { type Table, readToml, tableAt } from './toml-file';

export interface ConfigFile {
  readonly path: string;
  readonly table: Table;
}

export function cargoHome(cwd: string, env: Environment): string {
  return resolve(cwd, env.CARGO_HOME || join(env.HOME || homedir(), '.cargo'));
}

/** The variable that overrides a key of Cargo's configuration. */
export function variableFor(...keys: string[]): string {
  return ['cargo', ...keys].join('_').toUpperCase().replace(/[-.]/g, '_');
}

/** A file wins over those that it includes, and of those the last wins. */
async function withIncludes(path: string, seen: Set<string>): Promise<ConfigFile[]> {
  const table = seen.has(path) ? undefined : await readToml(path);
  if (!table) return [];
  seen.add(path);
  const files = [{ path, table }];
  for (const entry of [table.include].flat().reverse()) {
    const included = typeof entry === 'string' ? entry : tableAt(entry).path;
    if (typeof included !== 'string') continue;
    files.push(...(await withIncludes(resolve(dirname(path), included), seen)));
  }
  return files;
}

/** Cargo's configuration, as a cargo that runs in one folder would find it. */
export class CargoConfig {
  private constructor(
    /** The one that wins comes first. */
    readonly files: readonly ConfigFile[],
    readonly cwd: string,
    readonly env: Environment,
  ) {}

  static async read(cwd: string, env: Environment): Promise<CargoConfig> {
    const folders = [cwd];
    for (let at = cwd; at !== dirname(at); at = dirname(at)) folders.push(dirname(at));
    const homes = new Set([...folders.map((at) => join(at, '.cargo')), cargoHome(cwd, env)]);
    const files: ConfigFile[] = [];
    for (const home of homes) {
      const old = await withIncludes(join(home, 'config'), new Set());
      const current = await withIncludes(join(home, 'config.toml'), new Set());
      files.push(...(old.length > 0 ? old : current));
    }
    return new CargoConfig(files, cwd, env);
  }

  value(...keys: string[]): unknown {
    return this.find(keys)?.value;
  }

  /** A setting that names a program: a bare name for PATH, or else an absolute path. */
  program(...keys: string[]): string | undefined {
    const found = this.find(keys);
    if (typeof found?.value !== 'string' || found.value === '') return undefined;
    return found.value.includes('/') ? resolve(found.base, found.value) : found.value;
  }

  private find(keys: readonly string[]): { value: unknown; base: string } | undefined {
    const variable = this.env[variableFor(...keys)];
    if (variable !== undefined) return { value: variable, base: this.cwd };
    for (const { path, table } of this.files) {
      const value = tableAt(table, ...keys.slice(0, -1))[keys.at(-1) ?? ''];
      if (value !== undefined) return { value, base: dirname(dirname(path)) };
    }
    return undefined;
  }
}
