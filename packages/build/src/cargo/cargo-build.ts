import { constants, copyFile, mkdir, rm } from 'node:fs/promises';
import { extname, join, relative, sep } from 'node:path';
import { type CargoComponent, ReleaseError } from '@orb/core';
import { withMutex } from '@orb/disk';
import type { BuildRequest, BuiltFile } from '../build-request';
import { type BuiltBinary, binaryName } from '../formats/binary-names';
import { freshOutputs, trackedFiles } from '../outputs/fresh-outputs';
import { type NamedOutput, placeArtifacts, underOwnName } from '../outputs/place-artifacts';
import { openBuildCache, targetDirectoryFor } from '../scratch/build-cache';
import { checkMissingContent } from '../scratch/missing-content';
import { syncScratchCopy } from '../scratch/scratch-copy';
import { NO_REPOSITORY } from '../scratch/scratch-git';
import { ltoEnvironment } from './cargo-lto';
import { tripleOf, variantsOf } from './cargo-variants';
import { type CargoRun, hostTriple, packageSpecOf, requireBuilder, runCargo } from './run-cargo';
import { stampedFiles } from './stamp-version';
import { writeStamps } from './write-stamps';

type Request = BuildRequest<CargoComponent>;

interface Sources {
  /** Stands for the repository's root. */
  readonly root: string;
  readonly tracked: () => Promise<ReadonlySet<string>>;
}

async function prepareSources(request: Request, cache: string): Promise<Sources> {
  const { component, repositoryRoot } = request;
  if (request.source === 'working-tree') {
    request.reporter.info(
      `${component.name} is built from the working tree, so it reports its manifest's version, not ${request.version}.`,
    );
    return { root: repositoryRoot, tracked: () => trackedFiles(repositoryRoot) };
  }
  const copy = await syncScratchCopy(cache, repositoryRoot, request.commit);
  await checkMissingContent(request, copy);
  await writeStamps(copy, await stampedFiles(request, copy));
  const files = copy.files.filter((file) => !copy.pointers.includes(file));
  const tracked = async (): Promise<Set<string>> =>
    new Set(files.map((file) => join(copy.root, file)));
  return { root: copy.root, tracked };
}

/** Cargo adds a folder for the target when its own `build.target` setting names one. */
function configuredTriple(run: CargoRun, executable: string): string | undefined {
  const folders = relative(run.targetDirectory, executable).split(sep);
  return folders.length === 3 ? folders[0] : undefined;
}

/** Builds every target and flavor. Each overwrites the last one's files, hence `staging`. */
async function buildBinaries(run: CargoRun, staging: string): Promise<NamedOutput[]> {
  const { component, reporter } = run.request;
  let host: Promise<string> | undefined;
  const askHost = (): Promise<string> => (host ??= hostTriple(run));
  const { targets, flavors } = await variantsOf(run.request, askHost);
  const built: (BuiltBinary & { path: string })[] = [];
  const build = async (
    target: string | undefined,
    features: readonly string[],
    flavor?: string,
  ): Promise<void> => {
    const executables = await runCargo(run, target, features);
    const several = new Set(executables.map(({ binary }) => binary)).size < executables.length;
    for (const { binary, path: executable } of executables) {
      let triple = target && tripleOf(target);
      if (several || flavors.length > 0)
        triple ??= configuredTriple(run, executable) ?? (await askHost());
      const path = join(staging, String(built.length));
      await copyFile(executable, path, constants.COPYFILE_FICLONE);
      built.push({ binary, extension: extname(executable), flavor, triple, path });
    }
  };
  const required = [...new Set(component.binaries.flatMap((binary) => binary.requiredFeatures))];
  for (const target of targets) {
    const before = built.length;
    await build(target, ['default']);
    for (const { name, features } of flavors) await build(target, features, name);
    if (built.length === before && required.length > 0)
      await build(target, ['default', ...required]);
    if (built.length === before) {
      throw new ReleaseError(
        'no-artifact',
        `cargo built no binary of ${component.name}${target ? ` for ${target}` : ''}.`,
        'Check the [[bin]] targets in its manifest.',
      );
    }
  }
  for (const { name, requiredFeatures } of component.binaries) {
    if (built.some(({ binary }) => binary === name)) continue;
    reporter.info(
      `Left out the binary ${name}: no flavor has its features, ${requiredFeatures.join(', ')}.`,
    );
  }
  return built.map((binary) => ({
    name: binaryName(component.name, binary, built),
    path: binary.path,
    label: `the binary ${binary.binary}`,
  }));
}

async function buildInCache(request: Request, cache: string): Promise<BuiltFile[]> {
  const { component, reporter } = request;
  const { root, tracked } = await prepareSources(request, cache);
  const targetDirectory = targetDirectoryFor(request, cache);
  const env = {
    ...request.env,
    ...NO_REPOSITORY,
    ...(await ltoEnvironment(request, root)),
    CARGO_TARGET_DIR: targetDirectory,
    // A shared `build.build-dir` would undo the separate target folder. cross has its own mounts.
    CARGO_BUILD_BUILD_DIR: component.options.builder === 'cross' ? undefined : targetDirectory,
  };
  const cwd = join(root, component.workspaceDirectory);
  const packageSpec = await packageSpecOf(component, root);
  const run = { request, cwd, env, targetDirectory, packageSpec };
  const staging = join(cache, 'staging');
  await rm(staging, { recursive: true, force: true });
  await mkdir(staging);
  const search = {
    componentName: component.name,
    root: join(root, relative(request.repositoryRoot, request.workspaceRoot)),
    patterns: component.options.artifacts ?? [],
    origin: 'artifacts',
    tracked,
    reporter,
  } as const;
  try {
    let binaries: NamedOutput[] = [];
    const extras = await freshOutputs(search, async () => {
      binaries = await buildBinaries(run, staging);
    });
    return await placeArtifacts(request, [...binaries, ...extras.map(underOwnName)]);
  } finally {
    await rm(staging, { recursive: true, force: true });
  }
}

/** Builds a crate. A repository's builds take turns: they share one copy and one target folder. */
export async function buildWithCargo(request: Request): Promise<BuiltFile[]> {
  await requireBuilder(request);
  const cache = await openBuildCache(request);
  return withMutex(join(cache, 'mutex'), () => buildInCache(request, cache));
}
