import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { type CargoComponent, type Environment, ReleaseError } from '@orb/core';
import type { BuildRequest } from '../build-request';
import { releaseVariables } from '../release-variables';
import { missingTool, runProgram } from '../run-program';
import { CargoReport } from './cargo-messages';
import { tripleOf } from './cargo-variants';
import { missingTarget, missingZigbuild } from './check-targets';

const BUILDERS = {
  cargo: ['cargo', 'build'],
  zigbuild: ['cargo', 'zigbuild'],
  cross: ['cross', 'build'],
} as const;

/** Where and how cargo runs for one component. */
export interface CargoRun {
  readonly request: BuildRequest<CargoComponent>;
  readonly cwd: string;
  readonly env: Environment;
  readonly targetDirectory: string;
  /** What `-p` takes. */
  readonly packageSpec: string;
  /** Whether it got a new version while it stands in for a dependency. */
  readonly patched?: boolean;
}

export interface Variant {
  /** `undefined` leaves the choice to cargo. */
  readonly target: string | undefined;
  /** Exactly these are on; `default` is one of them. */
  readonly features: readonly string[];
}

export interface CargoResult {
  readonly report: CargoReport;
  /** Set where the build failed. */
  readonly error: ReleaseError | undefined;
}

function explainFailure(
  run: CargoRun,
  target: string | undefined,
  failure: string,
  output: string,
): ReleaseError {
  const { name, options, manifestVersion } = run.request.component;
  // Cargo also finds its subcommands off PATH, so only it can tell that one is missing.
  if (/no such (sub)?command.*zigbuild/.test(output)) return missingZigbuild();
  if (/Failed to find zig/.test(output))
    return missingTool('zig', 'Install zig for cargo-zigbuild.');
  const lacking = /the `([^`]+)` target may not be installed/.exec(output)?.[1];
  if (lacking !== undefined) return missingTarget(name, lacking);
  const locked = /lock file.*--locked was passed/.test(output);
  const unresolved = /failed to (select a version|get `.*` as a dep)|no matching package/;
  if (run.patched && (locked || unresolved.test(output))) {
    const { version } = run.request;
    return new ReleaseError(
      'stale-lockfile',
      `${name} stands in for a dependency through [patch], and cargo does not accept it there as version ${version}. Its manifest says ${manifestVersion ?? '0.0.0'}.`,
      `Choose a version that its dependents allow with --release-as, have them depend on it by path, or move the binary to a crate of its own. If \`cargo build --locked\` fails in the checkout too, update Cargo.lock.`,
    );
  }
  if (locked) {
    return new ReleaseError(
      'stale-lockfile',
      `The build of ${name} failed: Cargo.lock does not match the manifests, and builds use --locked.`,
      'Run `cargo update --workspace` and commit Cargo.lock.',
    );
  }
  const command = BUILDERS[options.builder ?? 'cargo'].join(' ');
  return new ReleaseError(
    'build-failed',
    `The build of ${name}${target ? ` for ${target}` : ''} failed: \`${command}\` ended with ${failure}.`,
    'Fix what its output reports, then run the command again.',
  );
}

/**
 * Each of cross's images has a glibc of its own, against which it links build scripts, so targets
 * cannot share a folder. Its container gets only the variables that it is told to take.
 */
function inContainer(run: CargoRun, target: string | undefined): CargoRun {
  const targetDirectory = join(run.targetDirectory, 'cross', tripleOf(target ?? 'default'));
  const names = [...Object.keys(releaseVariables(run.request)), 'SOURCE_DATE_EPOCH', 'TZ'];
  // cross reads the second only where the first is not set.
  const given = run.env.CROSS_CONTAINER_OPTS ?? run.env.DOCKER_OPTS ?? '';
  const env = {
    ...run.env,
    CARGO_TARGET_DIR: targetDirectory,
    CARGO_BUILD_BUILD_DIR: undefined,
    CROSS_CONTAINER_OPTS: [given, ...names.map((name) => `--env ${name}`)].join(' ').trim(),
    DOCKER_OPTS: undefined,
  };
  return { ...run, env, targetDirectory };
}

/** cross reports paths inside its container, where the target folder is mounted at /target. */
function onHost({ targetDirectory }: CargoRun, path: string): string {
  const mounted = join(targetDirectory, path.replace(/^.*?\/target\//, ''));
  return path.startsWith(targetDirectory) || !existsSync(mounted) ? path : mounted;
}

/** One build of the component's binaries. */
export async function runCargo(
  given: CargoRun,
  { target, features }: Variant,
): Promise<CargoResult> {
  const { component, version, reporter } = given.request;
  const { builder = 'cargo' } = component.options;
  const run = builder === 'cross' ? inContainer(given, target) : given;
  const further = features.filter((feature) => feature !== 'default');
  const argv = [
    ...BUILDERS[builder],
    ...['--locked', '-p', run.packageSpec, '--bins', '--profile', component.profile],
    ...(target === undefined ? [] : ['--target', target]),
    ...(features.includes('default') ? [] : ['--no-default-features']),
    ...(further.length > 0 ? ['--features', further.join(',')] : []),
  ];
  reporter.info(`Building ${component.name}: ${argv.join(' ')}`);
  const report = new CargoReport((path) => (builder === 'cross' ? onHost(run, path) : path));
  const { failure, output } = await runProgram(
    [...argv, '--message-format=json-render-diagnostics'],
    {
      cwd: run.cwd,
      env: run.env,
      reporter,
      consume: (line) => report.take(line),
      label: `Building ${component.name} ${version}`,
      umask: '022',
    },
  );
  const error = failure === undefined ? undefined : explainFailure(run, target, failure, output);
  return { report, error };
}
