import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type CargoComponent, type Environment, ReleaseError } from '@orb/core';
import * as v from 'valibot';
import type { BuildRequest } from '../build-request';
import { isOnPath, missingTool, runProgram } from '../run-program';
import { readToml, tableAt } from './toml-file';

const BUILDERS = {
  cargo: ['cargo', 'build'],
  zigbuild: ['cargo', 'zigbuild'],
  cross: ['cross', 'build'],
} as const;

const binaryMessage = v.object({
  reason: v.literal('compiler-artifact'),
  target: v.object({ name: v.string(), kind: v.pipe(v.array(v.string()), v.includes('bin')) }),
  executable: v.string(),
});

/** Where and how cargo runs for one component. */
export interface CargoRun {
  readonly request: BuildRequest<CargoComponent>;
  readonly cwd: string;
  readonly env: Environment;
  readonly targetDirectory: string;
  /** What `-p` takes. */
  readonly packageSpec: string;
}

export interface Executable {
  readonly binary: string;
  readonly path: string;
}

export async function requireBuilder({ component, env }: BuildRequest): Promise<void> {
  const { builder } = component.options;
  if (!(await isOnPath('cargo', env))) {
    throw missingTool('cargo', 'Install Rust, or pass --artifacts=DIR with files built elsewhere.');
  }
  if (builder === 'cross' && !(await isOnPath('cross', env))) {
    throw missingTool('cross', 'Run `cargo install cross`, or choose another "builder".');
  }
}

/** The crate's name, or its URL where a dependency has that name too and cargo would not choose. */
export async function packageSpecOf(component: CargoComponent, root: string): Promise<string> {
  const entries = (await readToml(join(root, component.workspaceDirectory, 'Cargo.lock')))?.package;
  const namesakes = Array.isArray(entries)
    ? entries.filter((entry) => tableAt(entry).name === component.name).length
    : 0;
  if (namesakes < 2) return component.name;
  return `${pathToFileURL(join(root, component.directory)).href}#${component.name}`;
}

export async function hostTriple({ request, cwd, env }: CargoRun): Promise<string> {
  const { output } = await runProgram([env.RUSTC ?? 'rustc', '-vV'], { cwd, env });
  const host = /^host: (\S+)/m.exec(output)?.[1];
  if (host !== undefined) return host;
  throw new ReleaseError(
    'missing-tool',
    `The Rust toolchain of ${request.component.name} does not run: ${output.trim()}`,
    'Install it: `rustup toolchain install` in the workspace does that.',
  );
}

function explainFailure(
  run: CargoRun,
  target: string | undefined,
  failure: string,
  output: string,
): ReleaseError {
  const { name, options } = run.request.component;
  // Cargo also finds its subcommands off PATH, so only it can tell that one is missing.
  if (/no such (sub)?command.*zigbuild/.test(output)) {
    return missingTool('cargo-zigbuild', 'Install zig and run `cargo install cargo-zigbuild`.');
  }
  if (/Failed to find zig/.test(output))
    return missingTool('zig', 'Install zig for cargo-zigbuild.');
  const lacking = /the `([^`]+)` target may not be installed/.exec(output)?.[1];
  if (lacking !== undefined) {
    return new ReleaseError(
      'missing-target',
      `${name} cannot be built for ${lacking}: the toolchain lacks that target.`,
      `Run \`rustup target add ${lacking}\`, or list it under "targets" in rust-toolchain.toml.`,
    );
  }
  if (/lock file.*--locked was passed/.test(output)) {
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

/** cross reports paths inside its container, where the target folder is mounted at /target. */
function onHost(run: CargoRun, path: string): string {
  if (run.request.component.options.builder !== 'cross') return path;
  const mounted = join(run.targetDirectory, path.replace(/^.*?\/target\//, ''));
  return path.startsWith(run.targetDirectory) || !existsSync(mounted) ? path : mounted;
}

function parseMessage(line: string): unknown {
  try {
    return line.startsWith('{') ? JSON.parse(line) : undefined;
  } catch {
    return undefined;
  }
}

/** One build of the component's binaries, with exactly these features; `default` is one of them. */
export async function runCargo(
  run: CargoRun,
  target: string | undefined,
  features: readonly string[],
): Promise<Executable[]> {
  const { component, reporter } = run.request;
  const further = features.filter((feature) => feature !== 'default');
  const argv = [
    ...BUILDERS[component.options.builder ?? 'cargo'],
    ...['--locked', '-p', run.packageSpec, '--bins', '--profile', component.profile],
    ...(target === undefined ? [] : ['--target', target]),
    ...(features.includes('default') ? [] : ['--no-default-features']),
    ...(further.length > 0 ? ['--features', further.join(',')] : []),
  ];
  reporter.info(`Building ${component.name}: ${argv.join(' ')}`);
  const executables: Executable[] = [];
  const consume = (line: string): boolean => {
    const message = parseMessage(line);
    if (v.is(binaryMessage, message)) {
      executables.push({ binary: message.target.name, path: onHost(run, message.executable) });
    }
    return message !== undefined;
  };
  const { failure, output } = await runProgram(
    [...argv, '--message-format=json-render-diagnostics'],
    { cwd: run.cwd, env: run.env, reporter, consume },
  );
  if (failure !== undefined) throw explainFailure(run, target, failure, output);
  // A dependency's binary is reported too, where the crate has it as an artifact dependency.
  return executables.filter(({ binary }) => component.binaries.some(({ name }) => name === binary));
}
