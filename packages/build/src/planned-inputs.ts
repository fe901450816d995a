import type { Inputs } from '@orb/core';
import { ObjectReader, RevisionTrees } from '@orb/git';
import type { BuildCheck } from './build-request';

/** What a plan takes the component to be built from, at the commit being built. */
export function plannedInputs(request: BuildCheck): Promise<Inputs | undefined> {
  const objects = new ObjectReader(request.repositoryRoot);
  return request.component.rules
    .at(new RevisionTrees(objects).at(request.commit))
    .finally(() => objects.close());
}
