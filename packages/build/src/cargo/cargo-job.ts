import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { type CargoComponent, type Environment, foldersAbove, joinPath } from '@orb/core';
import { withStaging } from '@orb/disk';
import type { BuildCheck, BuildRequest } from '../build-request';
import { checkFormats } from '../formats';
import { commitTime, releaseVariables } from '../release-variables';
import type { ScratchCopy } from '../scratch/check-out';
import { type Lane, inLane } from '../scratch/lanes';
import { checkMissingContent } from '../scratch/missing-content';
import { withScratchCopy } from '../scratch/scratch-copy';
import { NO_REPOSITORY } from '../scratch/scratch-git';
import { ltoEnvironment } from './cargo-lto';
import { type Variants, tripleOf, variantsOf } from './cargo-variants';
import { checkTargets, linkerEnvironment } from './check-targets';
import { lockedPackages, packageSpecOf } from './lockfile';
import type { CargoRun } from './run-cargo';
import { stampVersion } from './stamp-version';
import { type Toolchain, defaultTargets, toolchainAt } from './toolchain';
import { writeStamps } from './write-stamps';

type Request = BuildRequest<CargoComponent>;

interface Checked {
  readonly toolchain: Toolchain;
  readonly variants: Variants;
  readonly triples: readonly string[];
}

/** A build that is ready to start. */
export interface Job extends CargoRun, Checked {
  /** Stands for the repository's root. */
  readonly root: string;
  readonly lane: Lane;
  /** The names of the crates that come from a path, members included. */
  readonly localCrates: readonly string[];
}

async function checkAt(request: BuildCheck<CargoComponent>, cwd: string): Promise<Checked> {
  const toolchain = await toolchainAt(request, cwd);
  const variants = variantsOf(request.component, toolchain.host);
  const targets = variants.targets.flatMap((target) => target ?? defaultTargets(toolchain));
  await checkTargets(request, toolchain, targets);
  return { toolchain, variants, triples: targets.map(tripleOf) };
}

/** `time` is the commit's, in seconds. */
export async function prepareJob(
  request: Request,
  lane: Lane,
  root: string,
  time: string,
): Promise<Job> {
  const { component, reporter } = request;
  const { targetDirectory } = lane;
  const cwd = join(root, component.workspaceDirectory);
  const checked = await checkAt(request, cwd);
  const { toolchain, variants, triples } = checked;
  for (const target of variants.skipped) {
    reporter.info(`Skipping ${target}: ${component.name} lists it under unsupported_targets.`);
  }
  const env: Environment = {
    ...request.env,
    ...NO_REPOSITORY,
    ...releaseVariables(request),
    ...(await ltoEnvironment(request, toolchain.config)),
    ...((component.options.builder ?? 'cargo') === 'cargo' &&
      linkerEnvironment(toolchain, triples)),
    SOURCE_DATE_EPOCH: time,
    TZ: 'UTC',
    CARGO_INCREMENTAL: '0',
    CARGO_TARGET_DIR: targetDirectory,
    // A shared `build.build-dir` would undo the separate target folder.
    CARGO_BUILD_BUILD_DIR: targetDirectory,
    CARGO_BUILD_DEP_INFO_BASEDIR: root,
    // The wrapper tells a compilation by this, and a cargo that runs us has set it.
    CARGO_MANIFEST_DIR: undefined,
  };
  const locked = await lockedPackages(component, root);
  const localCrates = locked.filter(({ source }) => !source).map(({ name }) => String(name));
  const packageSpec = packageSpecOf(component, root, locked);
  await checkFormats({ request, root, env, packageSpec }, triples);
  return { ...checked, request, lane, root, cwd, env, targetDirectory, packageSpec, localCrates };
}

/** Runs `work` once the lane's copy holds the commit, with the version of the release. */
export async function inStampedCopy<T>(
  request: Request,
  lane: Lane,
  work: (job: Job, copy: ScratchCopy) => Promise<T>,
): Promise<T> {
  const { component, repositoryRoot, commit, tag } = request;
  const time = await commitTime(request);
  const standalone = component.options.builder === 'cross';
  const order = { repositoryRoot, folder: lane.folder, commit, release: { tag, time }, standalone };
  return withScratchCopy(order, async (copy) => {
    await checkMissingContent(request, copy);
    const { edits, patched } = await stampVersion(request, copy);
    await writeStamps(copy, edits);
    return work({ ...(await prepareJob(request, lane, copy.root, time)), patched }, copy);
  });
}

/** The toolchain is asked in the checkout. Only packages need the commit's files to be checked. */
export async function checkCrate(request: BuildCheck<CargoComponent>): Promise<void> {
  const { component, repositoryRoot, stateDirectory, source } = request;
  // A sparse checkout may lack the workspace's folder.
  const folders = foldersAbove(joinPath(component.workspaceDirectory, 'Cargo.toml'));
  const present = folders.map((folder) => join(repositoryRoot, folder)).find(existsSync);
  await checkAt(request, present ?? repositoryRoot);
  if (source !== 'commit' || !component.options.formats?.some((name) => name !== 'binary')) return;
  // The build will say it all again.
  const ignore = (): void => undefined;
  const reporter = { ...request.reporter, info: ignore, warn: ignore };
  await withStaging(stateDirectory, (outDirectory) =>
    inLane(request, (lane) =>
      inStampedCopy({ ...request, reporter, outDirectory }, lane, () => Promise.resolve()),
    ),
  );
}
