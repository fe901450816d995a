import { mkdir, rm } from 'node:fs/promises';
import { delimiter, join } from 'node:path';
import { type BuildFacts, type Environment, NO_FACTS, ReleaseError } from '@orb/core';
import { withMutex } from '@orb/disk';
import { nestedNxEnvironment } from '@orb/nx-projects';
import type { BuildOutput, BuildRequest } from '../build-request';
import { warnOfUnusedFormats } from '../formats';
import { type Output, findOutputs, mergeOutputs } from '../outputs/find-outputs';
import { freshOutputs, trackedFiles } from '../outputs/fresh-outputs';
import { type NamedOutput, placeArtifacts } from '../outputs/place-artifacts';
import { commitTime, releaseVariables } from '../release-variables';
import { runProgram } from '../run-program';

/** The builds that this process runs inside, a line each: the mutex held, and the component. */
const ENCLOSING = 'ORB_RELEASE_ENCLOSING_BUILDS';

/** Runs the program, with these further variables. */
export type RunBuild = (variables: Environment) => Promise<void>;

/** A program that builds in the user's checkout. */
export interface Recipe {
  /** Completes "The build of X failed: … ended with". */
  readonly description: string;
  readonly argv: readonly string[];
  readonly patterns: readonly string[];
  readonly origin: 'artifacts' | 'outputs';
  /** For a build that writes nothing. */
  readonly remedy?: string | undefined;
  readonly prepare?: (() => Promise<void>) | undefined;
  /** Calls `run`, and tells what it learnt. `nested` means that another build has started this. */
  watch(run: RunBuild, nested: boolean): Promise<BuildFacts>;
  named(outputs: readonly Output[]): NamedOutput[];
}

async function environmentFor(request: BuildRequest, out: string): Promise<Environment> {
  const { workspaceRoot, env } = request;
  return {
    ...nestedNxEnvironment(workspaceRoot, env),
    // A command may well run Nx in another workspace.
    NX_WORKSPACE_ROOT_PATH: env.NX_WORKSPACE_ROOT_PATH,
    // Nx does this for its tasks; without it, a command would work there and not from our CLI.
    PATH: [join(workspaceRoot, 'node_modules', '.bin'), env.PATH].filter(Boolean).join(delimiter),
    SOURCE_DATE_EPOCH: env.SOURCE_DATE_EPOCH ?? (await commitTime(request)),
    ...releaseVariables(request),
    ORB_RELEASE_OUT: out,
  };
}

async function build(
  request: BuildRequest,
  recipe: Recipe,
  out: string,
  nested: boolean,
): Promise<BuildOutput> {
  const { component, version, workspaceRoot: root, reporter } = request;
  const { description, argv, patterns, origin } = recipe;
  const env = await environmentFor(request, out);
  const run: RunBuild = async (variables) => {
    const label = `Building ${component.name} ${version}`;
    reporter.info(`${label} with ${description}.`);
    const options = { cwd: root, env: { ...env, ...variables }, reporter, label };
    const { failure } = await runProgram(argv, options);
    if (failure === undefined) return;
    throw new ReleaseError(
      'build-failed',
      `The build of ${component.name} failed: ${description} ended with ${failure}.`,
      'Fix what its output reports, then run the command again.',
    );
  };
  await recipe.prepare?.();
  const tracked = (): Promise<Set<string>> => trackedFiles(root);
  const search = { componentName: component.name, root, patterns, origin, tracked, reporter };
  let facts = NO_FACTS;
  const matches = await freshOutputs(search, async () => {
    facts = await recipe.watch(run, nested);
  });
  const outputs = mergeOutputs([...matches, ...(await findOutputs(out, ['*']))]).filter(
    ({ path, members }) => origin !== 'outputs' || members || !path.endsWith('.tsbuildinfo'),
  );
  if (outputs.length === 0) {
    const places = [...patterns, '$ORB_RELEASE_OUT'].join(', ');
    throw new ReleaseError(
      'no-artifact',
      `The build of ${component.name} wrote no file to ${places}.`,
      recipe.remedy ?? 'Write the files to $ORB_RELEASE_OUT, or name them with "artifacts" globs.',
    );
  }
  return { files: await placeArtifacts(request, recipe.named(outputs)), facts };
}

/** Such builds take turns, since one could otherwise take another's files for its own. */
export async function buildInCheckout(request: BuildRequest, recipe: Recipe): Promise<BuildOutput> {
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
  warnOfUnusedFormats(request);
  const env = { ...request.env, [ENCLOSING]: [...enclosing, own].join('\n') };
  const nested = enclosing.some((line) => line.startsWith(`${mutex}\t`));
  // The enclosing build holds the mutex, so those that it starts have one of their own.
  return withMutex(nested ? `${mutex}-${enclosing.length}` : mutex, async () => {
    const out = join(outDirectory, '.written');
    await mkdir(out);
    try {
      return await build({ ...request, env }, recipe, out, nested);
    } finally {
      await rm(out, { recursive: true, force: true });
    }
  });
}
