import { type CargoComponent, ReleaseError } from '@orb/core';
import type { BuildCheck } from '../build-request';
import { isOnPath, missingTool, runProgram } from '../run-program';
import { CargoConfig } from './cargo-config';

/** The compiler and the configuration that apply in one workspace's folder. */
export interface Toolchain {
  readonly config: CargoConfig;
  /** Such as `rustc 1.95.0 (59807616e 2026-04-14)`. */
  readonly version: string;
  readonly commit: string;
  readonly host: string;
  readonly sysroot: string;
}

async function requireBuilder({ component, env }: BuildCheck): Promise<void> {
  if (!(await isOnPath('cargo', env))) {
    throw missingTool('cargo', 'Install Rust, or pass --artifacts=DIR with files built elsewhere.');
  }
  if (component.options.builder === 'cross' && !(await isOnPath('cross', env))) {
    throw missingTool('cross', 'Run `cargo install cross`, or choose another "builder".');
  }
}

/** rustup chooses the toolchain by the folder, `cwd`. */
export async function toolchainAt(
  request: BuildCheck<CargoComponent>,
  cwd: string,
): Promise<Toolchain> {
  const { component, env } = request;
  await requireBuilder(request);
  const config = await CargoConfig.read(cwd, env);
  const rustc = env.RUSTC ?? config.program('build', 'rustc') ?? 'rustc';
  // In turn, since rustup may install the toolchain on the first call.
  const { output } = await runProgram([rustc, '-vV'], { cwd, env });
  const host = /^host: (\S+)/m.exec(output)?.[1];
  if (host === undefined) {
    throw new ReleaseError(
      'missing-tool',
      `The Rust toolchain of ${component.name} does not run: ${output.trim()}`,
      'Install it: `rustup toolchain install` in the workspace does that.',
    );
  }
  const root = await runProgram([rustc, '--print', 'sysroot'], { cwd, env });
  return {
    config,
    host,
    version: /^rustc .*/m.exec(output)?.[0] ?? 'unknown',
    commit: /^commit-hash: (\S+)/m.exec(output)?.[1] ?? 'unknown',
    sysroot: /^\/.*/m.exec(root.output)?.[0] ?? '',
  };
}

/** What cargo builds for when it is given no `--target`. */
export function defaultTargets({ config, host }: Toolchain): string[] {
  const targets = [config.value('build', 'target') ?? host].flat().map(String);
  return targets.map((target) => (target === 'host-tuple' ? host : target));
}
