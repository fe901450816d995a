import { resolve } from 'node:path';
import { type Catalog, ReleaseError } from '@orb/core';
import { localRefs } from '@orb/git';
import {
  type Workspace,
  readCatalog,
  releasable,
  releaseTags,
  selectComponents,
  withWorkspace,
} from '@orb/workspace';
import type { Flags } from './flags';
import type { Context } from './request';

type Place = Pick<Context, 'cwd' | 'graph'> & Pick<Flags, 'configuration'>;

const ignore = (): void => undefined;

function withCatalog<T>(
  place: Place,
  work: (workspace: Workspace, catalog: Catalog) => T,
): Promise<T> {
  const progress = () => ({ advance: ignore, finish: ignore });
  const invocation = {
    cwd: resolve(place.cwd ?? '.'),
    env: process.env,
    reporter: { info: ignore, warn: ignore, output: ignore, progress },
    graph: place.graph as Workspace['graph'],
    configuration: place.configuration,
  };
  return withWorkspace(invocation, 'offline', async (workspace) =>
    work(workspace, await readCatalog(workspace)),
  );
}

/** The components of the current commit that are released. */
export function componentNames(place: Place): Promise<string[]> {
  return withCatalog(place, (_, catalog) => releasable(catalog).map(({ name }) => name));
}

/** The release tags in this clone. */
export async function tagNames(cwd: string): Promise<string[]> {
  return releaseTags(await localRefs(cwd)).map(({ name }) => name);
}

/** Those of `names` that a command would refuse, each with the reason. */
export function refusalsOf(
  place: Place,
  names: readonly string[],
): Promise<Map<string, ReleaseError>> {
  return withCatalog(place, (workspace, catalog) => {
    const refusals = new Map<string, ReleaseError>();
    for (const name of names) {
      try {
        selectComponents(workspace, catalog, [name]);
      } catch (error) {
        if (!(error instanceof ReleaseError)) throw error;
        refusals.set(name, error);
      }
    }
    return refusals;
  });
}
