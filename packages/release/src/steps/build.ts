import { type Built, givenArtifacts } from '@orb/build';
import { builtArtifacts } from '../build/built-artifacts';
import type { Due, Run } from '../run';

/** A release's files: those that the run was given, or else a build of HEAD in `folder`. */
export function buildRelease(
  { workspace, catalog, given }: Run,
  { component, planned }: Due,
  folder: string,
): Promise<Built> {
  if (!given) return builtArtifacts(workspace, component, planned, folder);
  const { repository, reporter } = workspace;
  return givenArtifacts(catalog, { ...given, ...planned, commit: repository.head, reporter });
}
