import type { BuildRequest, BuiltFile } from './build-request';
import { buildWithCargo } from './cargo-build';
import { buildWithCommand } from './command-build';

export type { BuildRequest, BuiltFile } from './build-request';

/** Builds a component and leaves copies of its artifacts, finally named, in `outDirectory`. */
export function buildComponent(request: BuildRequest): Promise<BuiltFile[]> {
  const { component } = request;
  return component.kind === 'cargo' && component.options.build === undefined
    ? buildWithCargo({ ...request, component })
    : buildWithCommand(request);
}
