import { mkdir, rm } from 'node:fs/promises';
import { join, relative } from 'node:path';
import { type CargoComponent, NO_FACTS } from '@orb/core';
import type { BuildOutput, BuildRequest, Builder, BuiltFile } from '../build-request';
import { type Compiled, packageBuilds } from '../formats';
import { pathsIn } from '../outputs/find-outputs';
import { freshOutputs, trackedFiles } from '../outputs/fresh-outputs';
import { type NamedOutput, placeArtifacts, underOwnName } from '../outputs/place-artifacts';
import { commitTime } from '../release-variables';
import type { ScratchCopy } from '../scratch/check-out';
import { type Lane, inLane } from '../scratch/lanes';
import { builtWith, warnOfLocalPaths } from './built-with';
import { type Job, checkCrate, inStampedCopy, prepareJob } from './cargo-job';
import { type Compilation, compile } from './compile';
import { runCargo } from './run-cargo';
import { localFolders, writeWrapper } from './rustc-wrapper';
import { WatchedBuild } from './watched-build';

type Request = BuildRequest<CargoComponent>;

/** What differs between a build in the copy and one in the checkout. */
interface Site {
  readonly cargo: Compilation['cargo'];
  /** The absolute paths of the files that git tracks. */
  readonly tracked: () => Promise<ReadonlySet<string>>;
  readonly pack: (builds: Compiled[], staging: string) => Promise<NamedOutput[]>;
}

interface Made {
  readonly files: BuiltFile[];
  readonly builtWith: Record<string, string>;
  /** The absolute paths of what the `artifacts` globs added. */
  readonly extras: string[];
}

async function compileAndPackage(job: Job, { cargo, tracked, pack }: Site): Promise<Made> {
  const { request, root } = job;
  const { component, reporter } = request;
  const staging = `${job.lane.folder}-staging`;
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
    let builds: Compiled[] = [];
    let packaged: NamedOutput[] = [];
    const extras = await freshOutputs(search, async () => {
      builds = await compile({ ...job, staging, cargo });
      packaged = await pack(builds, staging);
    });
    return {
      files: await placeArtifacts(request, [...packaged, ...extras.map(underOwnName)]),
      builtWith: await builtWith(request, job, builds),
      extras: pathsIn(extras),
    };
  } finally {
    await rm(staging, { recursive: true, force: true });
  }
}

async function buildWatched(plain: Job, copy: ScratchCopy): Promise<BuildOutput> {
  const { request, root } = plain;
  const { options } = request.component;
  const watched = new WatchedBuild(plain, copy);
  // cross's container could not reach a wrapper.
  const wrapper = options.builder !== 'cross' && writeWrapper(plain, watched.watch.beforeCompiling);
  const job = { ...plain, env: { ...plain.env, ...(wrapper && { RUSTC_WRAPPER: wrapper }) } };
  const files = [...copy.files.keys()].filter((file) => !copy.pointers.includes(file));
  const site: Site = {
    cargo: (variant) => watched.cargo(() => runCargo(job, variant)),
    tracked: async () => new Set(files.map((file) => join(root, file))),
    async pack(builds, staging) {
      if (wrapper) await warnOfLocalPaths(request, builds, localFolders(job));
      return packageBuilds(job, builds, staging, (work) => watched.during(work));
    },
  };
  const made = await watched.withSoundTarget(() => compileAndPackage(job, site));
  const facts = { ...(await watched.facts(made.extras)), builtWith: made.builtWith };
  return { files: made.files, facts };
}

function buildCommit(request: Request, lane: Lane): Promise<BuildOutput> {
  return inStampedCopy(request, lane, (job, copy) => lane.compiling(() => buildWatched(job, copy)));
}

async function buildWorkingTree(request: Request, lane: Lane): Promise<BuildOutput> {
  const { component, repositoryRoot, reporter } = request;
  reporter.info(
    `${component.name} is built from the working tree, so it reports its manifest's version, not ${request.version}.`,
  );
  const job = await prepareJob(request, lane, repositoryRoot, await commitTime(request));
  const { files, builtWith } = await lane.compiling(() =>
    compileAndPackage(job, {
      async cargo(variant) {
        const { report, error } = await runCargo(job, variant);
        if (error) throw error;
        return report;
      },
      tracked: () => trackedFiles(repositoryRoot),
      pack: (builds, staging) => packageBuilds(job, builds, staging),
    }),
  );
  return { files, facts: { ...NO_FACTS, builtWith } };
}

/** Builds a crate with cargo, in a stamped copy of the commit. */
export const cargoBuilder: Builder<CargoComponent> = {
  check: checkCrate,
  build: (request) =>
    inLane(request, (lane) =>
      (request.source === 'commit' ? buildCommit : buildWorkingTree)(request, lane),
    ),
};
