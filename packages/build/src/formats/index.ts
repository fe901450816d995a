import { mkdtemp } from 'node:fs/promises';
import { join } from 'node:path';
import { type ComponentOptions, ReleaseError } from '@orb/core';
import type { BuildRequest } from '../build-request';
import type { NamedOutput } from '../outputs/place-artifacts';
import { debugFiles } from './debug-files';
import type { Compiled, Format, Sources, Watch } from './format';
import { formatNames } from './package-names';

export { expectedFiles, hasFurtherFiles } from './expected-files';
export type { Compiled, CompiledBinary, Sources } from './format';

const LOADERS = {
  binary: async () => (await import('./binary')).binary,
  archive: async () => (await import('./archive')).archive,
  deb: async () => (await import('./deb/deb')).deb,
};

/** The `package` command comes last, since it may change the sources that the others read. */
async function formatsOf(options: ComponentOptions): Promise<Format[]> {
  return [
    ...(await Promise.all(formatNames(options).map((name) => LOADERS[name]()))),
    debugFiles,
    ...(options.sbom ? [(await import('./sbom/sbom')).sbom] : []),
    ...(options.package ? [(await import('./package-command')).packageCommand] : []),
  ];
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
  watch: Watch = (work) => work(),
): Promise<NamedOutput[]> {
  const { name, options } = sources.request.component;
  const files: NamedOutput[] = [];
  for (const format of await formatsOf(options)) {
    const before = files.length;
    for (const build of builds.filter(({ binaries }) => binaries.length > 0)) {
      const scratch = await mkdtemp(join(staging, 'format-'));
      files.push(...(await format.pack({ ...sources, builds, scratch, watch }, build)));
    }
    if (files.length === before && format.whenEmpty) {
      const { cause, remedy } = format.whenEmpty;
      throw new ReleaseError('no-artifact', `${name} cannot be released: ${cause}.`, remedy);
    }
  }
  return files;
}

/** For a component that cargo does not build here, whose files are whatever its build writes. */
export function warnOfUnusedFormats({ component, reporter }: BuildRequest): void {
  const { options } = component;
  const unused = [
    ...(formatNames(options).some((name) => name !== 'binary') ? ['"formats"'] : []),
    ...(options.package ? ['"package"'] : []),
    ...(options.sbom ? ['"sbom"'] : []),
  ];
  if (unused.length === 0) return;
  reporter.warn(
    `${component.name} has a build of its own, so it is published without regard to ${unused.join(' and ')}. Set such options only for crates that have no "build" command.`,
  );
}
