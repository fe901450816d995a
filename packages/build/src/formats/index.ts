import { mkdtemp } from 'node:fs/promises';
import { join } from 'node:path';
import type { ComponentOptions } from '@orb/core';
import type { NamedOutput } from '../outputs/place-artifacts';
import type { Compiled, Format, Sources } from './format';

export type { Compiled, CompiledBinary, Sources } from './format';

async function formatsOf(options: ComponentOptions): Promise<Format[]> {
  void options;
  return [(await import('./binary')).binary];
}

/** Refuses, before anything is compiled, a crate that could not be packaged for these targets. */
export async function checkFormats(sources: Sources, triples: readonly string[]): Promise<void> {
  for (const format of await formatsOf(sources.request.component.options)) {
    await format.check?.(sources, triples);
  }
}

/** The files to publish, named. Those that it makes lie in `staging`, which the caller removes. */
export async function packageBuilds(
  sources: Sources,
  builds: readonly Compiled[],
  staging: string,
): Promise<NamedOutput[]> {
  const files: NamedOutput[] = [];
  for (const format of await formatsOf(sources.request.component.options)) {
    for (const build of builds.filter(({ binaries }) => binaries.length > 0)) {
      const scratch = await mkdtemp(join(staging, 'format-'));
      files.push(...(await format.pack({ ...sources, builds, scratch }, build)));
    }
  }
  return files;
}
