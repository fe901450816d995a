import { NO_FACTS } from '@orb/core';
import type { BuildOutput, BuildRequest } from './build-request';
import { buildWithCargo } from './cargo/cargo-build';
import { buildWithCommand } from './command/command-build';

/**
 * Builds a component and leaves copies of its artifacts, finally named, in `outDirectory`. Any
 * number of builds may be asked for at once.
 */
export async function buildComponent(request: BuildRequest): Promise<BuildOutput> {
  const { component } = request;
  const files = await (component.kind === 'cargo' && component.options.build === undefined
    ? buildWithCargo({ ...request, component })
    : buildWithCommand(request));
  return { files, facts: NO_FACTS };
}
