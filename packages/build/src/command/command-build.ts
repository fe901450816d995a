import { mkdir, rm } from 'node:fs/promises';
import { delimiter, join } from 'node:path';
import { type Environment, ReleaseError, artifactStem, extensionOf } from '@orb/core';
import { withMutex } from '@orb/disk';
import { nestedNxEnvironment, resolveNx } from '@orb/nx-projects';
import type { BuildRequest, BuiltFile } from '../build-request';
import { type Output, findOutputs, mergeOutputs, pathsIn } from '../outputs/find-outputs';
import { freshOutputs, trackedFiles } from '../outputs/fresh-outputs';
import { type NamedOutput, placeArtifacts, underOwnName } from '../outputs/place-artifacts';
import { runProgram } from '../run-program';

/** The builds that this process runs inside, a line each: the mutex held, and the component. */
const ENCLOSING = 'ORB_RELEASE_ENCLOSING_BUILDS';

interface Recipe {
  /** Completes "The build of X, …". */
  readonly description: string;
  readonly argv: readonly string[];
  readonly patterns: readonly string[];
  readonly origin: 'artifacts' | 'outputs';
}

function recipeFor({ component, workspaceRoot }: BuildRequest): Recipe {
  const { build, artifacts } = component.options;
  if (build !== undefined) {
    const argv = ['sh', '-c', build];
    return {
      description: 'its "build" command',
      argv,
      patterns: artifacts ?? [],
      origin: 'artifacts',
    };
  }
  if (component.kind !== 'nx' || component.outputs === undefined) {
    throw new ReleaseError(
      'no-build-target',
      `${component.name} has no "build" target.`,
      'Add one to the project, or give the component a "build" command and "artifacts" globs.',
    );
  }
  const task = `${component.name.includes(':') ? `"${component.name}"` : component.name}:build`;
  const nx = resolveNx(workspaceRoot, 'bin/nx.js');
  return {
    description: `\`nx run ${task}\``,
    // Nx's hash does not cover the version, so a cached result could carry an earlier one.
    argv: [process.execPath, nx, 'run', task, '--skip-nx-cache', '--output-style=stream'],
    patterns: artifacts ?? component.outputs,
    origin: artifacts ? 'artifacts' : 'outputs',
  };
}

function environmentFor(request: BuildRequest, out: string): Environment {
  const { component, workspaceRoot, env } = request;
  const profile = component.kind === 'cargo' ? component.profile : component.options.profile;
  return {
    ...nestedNxEnvironment(workspaceRoot, env),
    // A command may well run Nx in another workspace.
    NX_WORKSPACE_ROOT_PATH: env.NX_WORKSPACE_ROOT_PATH,
    // Nx does this for its tasks; without it, a command would work there and not from our CLI.
    PATH: [join(workspaceRoot, 'node_modules', '.bin'), env.PATH].filter(Boolean).join(delimiter),
    ORB_RELEASE_COMPONENT: component.name,
    ORB_RELEASE_VERSION: request.version,
    ORB_RELEASE_TAG: request.tag,
    ORB_RELEASE_COMMIT: request.commit,
    ORB_RELEASE_OUT: out,
    ORB_RELEASE_PROFILE: profile ?? 'release',
    ORB_RELEASE_TARGETS: (component.options.targets ?? []).join(' '),
    ORB_RELEASE_OPTIMISE: String(request.optimise),
  };
}

function named(request: BuildRequest, outputs: readonly Output[]): NamedOutput[] {
  const artifacts = outputs.map(underOwnName);
  const [only] = artifacts;
  const stem = artifactStem(request.component.name);
  const byCommand = request.component.options.build !== undefined;
  if (!only || artifacts.length > 1) {
    if (byCommand) return artifacts;
    // Nx's output folders have names like `dist`, which say nothing once downloaded.
    const several = artifacts.filter(({ members }) => members).length > 1;
    return artifacts.map((artifact) =>
      artifact.members
        ? { ...artifact, name: several ? `${stem}_${artifact.name}` : `${stem}.tar.gz` }
        : artifact,
    );
  }
  // A command's `orb-ui_0.0.4_arm64.deb` is named after the component already.
  const chosen =
    byCommand &&
    only.name.startsWith(stem) &&
    /^(?:$|[._]|-v?\d)/.test(only.name.slice(stem.length));
  return chosen ? artifacts : [{ ...only, name: `${stem}${extensionOf(only.name)}` }];
}

/** With its build record gone, tsc writes every file, not only those whose source changed. */
async function forgetIncrementalState(root: string, patterns: readonly string[]): Promise<void> {
  const paths = pathsIn(await findOutputs(root, patterns, true));
  const records = paths.filter((path) => path.endsWith('.tsbuildinfo'));
  if (records.length === 0) return;
  const tracked = await trackedFiles(root);
  for (const path of records) if (!tracked.has(path)) await rm(path, { force: true });
}

async function build(request: BuildRequest, out: string, env: Environment): Promise<BuiltFile[]> {
  const { component, workspaceRoot: root, reporter } = request;
  const { description, argv, patterns, origin } = recipeFor(request);
  if (origin === 'outputs') await forgetIncrementalState(root, patterns);
  const tracked = (): Promise<Set<string>> => trackedFiles(root);
  const search = { componentName: component.name, root, patterns, origin, tracked, reporter };
  const matches = await freshOutputs(search, async () => {
    reporter.info(`Building ${component.name} ${request.version} with ${description}.`);
    const { failure } = await runProgram(argv, { cwd: root, env, reporter });
    if (failure === undefined) return;
    throw new ReleaseError(
      'build-failed',
      `The build of ${component.name} failed: ${description} ended with ${failure}.`,
      'Fix what its output reports, then run the command again.',
    );
  });
  const outputs = mergeOutputs([...matches, ...(await findOutputs(out, ['*']))]).filter(
    ({ path, members }) => origin !== 'outputs' || members || !path.endsWith('.tsbuildinfo'),
  );
  if (outputs.length === 0) {
    const places = [...patterns, '$ORB_RELEASE_OUT'].join(', ');
    throw new ReleaseError(
      'no-artifact',
      `The build of ${component.name} wrote no file to ${places}.`,
      origin === 'outputs'
        ? 'List what it writes under the "outputs" of its "build" target, or in "artifacts".'
        : 'Write the files to $ORB_RELEASE_OUT, or name them with "artifacts" globs.',
    );
  }
  return placeArtifacts(request, named(request, outputs));
}

/**
 * Builds in the checkout, with a `build` command or the project's Nx target. Such builds take
 * turns, since one could otherwise take another's files for its own.
 */
export async function buildWithCommand(request: BuildRequest): Promise<BuiltFile[]> {
  const { component, outDirectory } = request;
  const mutex = join(request.stateDirectory, 'command-build-mutex');
  const enclosing = request.env[ENCLOSING]?.split('\n') ?? [];
  const own = `${mutex}\t${component.name}`;
  if (enclosing.includes(own)) {
    throw new ReleaseError(
      'build-failed',
      `The build of ${component.name} starts a build of ${component.name}, which would never end.`,
      'Have it call the compiler or packager itself.',
    );
  }
  const out = join(outDirectory, '.written');
  const env = { ...environmentFor(request, out), [ENCLOSING]: [...enclosing, own].join('\n') };
  const work = (): Promise<BuiltFile[]> => build(request, out, env);
  await mkdir(out);
  try {
    const held = enclosing.some((line) => line.startsWith(`${mutex}\t`));
    return await (held ? work() : withMutex(mutex, work));
  } finally {
    await rm(out, { recursive: true, force: true });
  }
}
