import { join } from 'node:path';
import type { CargoComponent, Environment } from '@orb/core';
import type { BuildCheck, BuildRequest } from '../build-request';
import { checkFormats } from '../formats';
import { releaseVariables } from '../release-variables';
import type { Lane } from '../scratch/lanes';
import { NO_REPOSITORY } from '../scratch/scratch-git';
import { ltoEnvironment } from './cargo-lto';
import { type Variants, tripleOf, variantsOf } from './cargo-variants';
import { checkTargets, linkerEnvironment } from './check-targets';
import { lockedPackages, packageSpecOf } from './lockfile';
import type { CargoRun } from './run-cargo';
import { type Toolchain, defaultTargets, toolchainAt } from './toolchain';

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

export async function checkAt(request: BuildCheck<CargoComponent>, cwd: string): Promise<Checked> {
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
