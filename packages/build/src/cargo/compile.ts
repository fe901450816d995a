import { constants, cp, mkdtemp } from 'node:fs/promises';
import { basename, dirname, extname, join, sep } from 'node:path';
import { type CargoComponent, ReleaseError } from '@orb/core';
import type { BuildRequest } from '../build-request';
import type { Compiled, CompiledBinary } from '../formats';
import type { CargoReport, Executable } from './cargo-messages';
import { type Variants, tripleOf } from './cargo-variants';
import type { Variant } from './run-cargo';
import { type Toolchain, defaultTargets } from './toolchain';

export interface Compilation {
  readonly request: BuildRequest<CargoComponent>;
  readonly variants: Variants;
  readonly toolchain: Toolchain;
  /** For copies of the binaries, since each build overwrites those of the last. */
  readonly staging: string;
  readonly cargo: (variant: Variant) => Promise<CargoReport>;
}

async function stage(executable: Executable, staging: string): Promise<CompiledBinary> {
  const folder = await mkdtemp(join(staging, 'binary-'));
  const copy = async (path: string): Promise<string> => {
    const options = { recursive: true, dereference: true, mode: constants.COPYFILE_FICLONE };
    await cp(path, join(folder, basename(path)), options);
    return join(folder, basename(path));
  };
  return {
    name: executable.binary,
    extension: extname(executable.path),
    path: await copy(executable.path),
    debugFiles: await Promise.all(executable.debugFiles.map(copy)),
  };
}

/** One record, or one for each triple where Cargo's `build.target` lists several. */
async function compileVariant(
  { request, toolchain, staging, cargo }: Compilation,
  variant: Variant,
  flavor?: string,
): Promise<Compiled[]> {
  const { executables, scriptDirectories } = await cargo(variant);
  const triples = [variant.target ?? defaultTargets(toolchain)].flat().map(tripleOf);
  // A dependency's binary is reported too, where the crate has it as an artifact dependency.
  const own = executables.filter(({ binary }) =>
    request.component.binaries.some(({ name }) => name === binary),
  );
  const records = triples.map(async (triple) => {
    const found = own.filter(({ path }) => triples.length < 2 || path.split(sep).at(-3) === triple);
    found.sort((a, b) => (a.binary < b.binary ? -1 : 1));
    const binaries = await Promise.all(found.map((executable) => stage(executable, staging)));
    const outputDirectory = found[0] ? dirname(found[0].path) : staging;
    return { ...variant, triple, flavor, binaries, outputDirectory, scriptDirectories };
  });
  return Promise.all(records);
}

/** The features without which these builds lack the binary named as the crate, or have none. */
function missingFeatures(component: CargoComponent, builds: readonly Compiled[]): string[] {
  const built = builds.flatMap(({ binaries }) => binaries.map(({ name }) => name));
  const main = component.binaries.filter(({ name }) => name === component.name);
  const wanted = built.length === 0 ? component.binaries : main;
  const missing = wanted.filter(({ name }) => !built.includes(name));
  return [...new Set(missing.flatMap(({ requiredFeatures }) => requiredFeatures))];
}

async function compileTarget(job: Compilation, target: string | undefined): Promise<Compiled[]> {
  const { component } = job.request;
  let plain = await compileVariant(job, { target, features: ['default'] });
  const flavored: Compiled[] = [];
  for (const { name, features } of job.variants.flavors) {
    flavored.push(...(await compileVariant(job, { target, features }, name)));
  }
  const required = missingFeatures(component, [...plain, ...flavored]);
  if (required.length > 0)
    plain = await compileVariant(job, { target, features: ['default', ...required] });
  const builds = [...plain, ...flavored];
  if (builds.some(({ binaries }) => binaries.length > 0)) return builds;
  throw new ReleaseError(
    'no-artifact',
    `cargo built no binary of ${component.name}${target ? ` for ${target}` : ''}.`,
    'Check the [[bin]] targets in its manifest.',
  );
}

/** Builds every target and flavor. */
export async function compile(job: Compilation): Promise<Compiled[]> {
  const { component, reporter } = job.request;
  const builds: Compiled[] = [];
  for (const target of job.variants.targets) builds.push(...(await compileTarget(job, target)));
  const built = builds.flatMap(({ binaries }) => binaries.map(({ name }) => name));
  for (const { name, requiredFeatures } of component.binaries) {
    if (built.includes(name)) continue;
    reporter.info(
      `Left out the binary ${name}: no flavor has its features, ${requiredFeatures.join(', ')}.`,
    );
  }
  return builds;
}
