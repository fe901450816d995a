import type { BuildCheck, BuildOutput, BuildRequest, Builder } from './build-request';
import { cargoBuilder } from './cargo/cargo-build';
import { commandBuilder } from './command/command-build';
import { nxBuilder } from './nx/nx-build';

function builderFor({ component }: BuildCheck): Builder {
  if (component.options.build !== undefined) return commandBuilder(component.options.build);
  return component.kind === 'cargo' ? cargoBuilder : nxBuilder;
}

/** For before any build: refuses one that lacks a tool, a target, a linker or a package's files. */
export function checkBuild(request: BuildCheck): Promise<void> {
  return builderFor(request).check(request);
}

/**
 * Builds a component and leaves copies of its artifacts, finally named, in `outDirectory`. Any
 * number of builds may be asked for at once: crates are built side by side, and the others in turn.
 */
export function buildComponent(request: BuildRequest): Promise<BuildOutput> {
  return builderFor(request).build(request);
}
