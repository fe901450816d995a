import { readFileSync } from 'node:fs';
import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { foldersAbove } from '@orb/core';
import * as v from 'valibot';
import type { ScratchCopy } from '../scratch/check-out';
import { digestOfFiles } from '../scratch/scratch-copy';
import type { Accesses } from '../watch/access-times';
import type { CargoConfig } from './cargo-config';
import type { Unit } from './cargo-messages';
import { removeCompiled } from './target-folder';
import { tableAt } from './toml-file';

const paths = v.array(v.string());
const readerSchema = v.object({ read: paths, listed: paths, digest: v.nullable(v.string()) });

type Reader = v.InferOutput<typeof readerSchema>;

/**
 * External crates whose build scripts read the repository's files, as one that compiles a board's
 * settings does. They find them through a variable that `[env]` makes `relative`. Each stays
 * compiled while what its build read is the same, and that counts for every build that uses it.
 */
export class ExternalReaders {
  private readonly readers = new Map<string, Reader>();
  private readonly variables: string[];
  private readonly record: string;

  constructor(
    private readonly copy: ScratchCopy,
    config: CargoConfig,
    private readonly targetDirectory: string,
  ) {
    this.variables = config.files
      .flatMap(({ table }) => Object.entries(tableAt(table, 'env')))
      .flatMap(([name, setting]) => (tableAt(setting).relative === true ? name : []));
    this.record = join(targetDirectory, 'orb-release-readers.json');
  }

  /** Removes from the target folder those whose files have changed. */
  async sift(): Promise<void> {
    const recorded = await readFile(this.record, 'utf8')
      .then((text) => v.parse(v.record(v.string(), readerSchema), JSON.parse(text)))
      .catch((): Record<string, Reader> => ({}));
    const stale = new Set<string>();
    for (const [name, reader] of Object.entries(recorded)) {
      if (reader.digest === this.digestOf(reader)) this.readers.set(name, reader);
      else stale.add(name);
    }
    if (stale.size > 0) await removeCompiled(this.targetDirectory, stale);
    await this.save();
  }

  /** The packages among these that are such readers. */
  among(units: readonly Unit[]): string[] {
    if (this.variables.length === 0) return [];
    const namesVariable = (program: string): boolean => {
      const bytes = readFileSync(program);
      return this.variables.some((name) => bytes.includes(name));
    };
    return units.flatMap(({ package: name, local, script }) =>
      !local && script !== undefined && namesVariable(script) ? name : [],
    );
  }

  accessesOf(name: string): Accesses | undefined {
    const reader = this.readers.get(name);
    return reader && { read: new Set(reader.read), listed: new Set(reader.listed) };
  }

  /** `seen` is what the run that compiled it read; without that, it is not kept. */
  add(name: string, seen: Accesses | undefined): void {
    const before = this.readers.get(name);
    const read = [...new Set([...(before?.read ?? []), ...(seen?.read ?? [])])];
    const listed = [...new Set([...(before?.listed ?? []), ...(seen?.listed ?? [])])];
    const digest = seen && before?.digest !== null ? this.digestOf({ read, listed }) : null;
    this.readers.set(name, { read, listed, digest });
  }

  save(): Promise<void> {
    return writeFile(this.record, JSON.stringify(Object.fromEntries(this.readers)));
  }

  /** Of the files that were read, all below the folders that were listed, and the variables. */
  private digestOf({ read, listed }: Pick<Reader, 'read' | 'listed'>): string {
    const places = new Set([...read, ...listed]);
    return digestOfFiles(
      this.copy,
      (path) =>
        /(^|\/)\.cargo\//.test(path) || [path, ...foldersAbove(path)].some((at) => places.has(at)),
    );
  }
}
