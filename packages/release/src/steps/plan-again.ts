import { planComponent } from '@orb/core';
import { factsReader } from '@orb/planning';
import { readHistory, syncWithRemote } from '@orb/workspace';
import type { Due, Run } from '../run';

/**
 * Whether a release that was made during the build has changed the plan. Racing jobs usually want
 * one version, and the push decides. Under conventional versioning they may want two, and the older
 * commit the higher one: the newer may revert a breaking change.
 */
export async function isOvertaken(
  { workspace, request, push }: Run,
  { component, planned }: Due,
): Promise<boolean> {
  if (!push || request.releaseAs || component.options.versioning !== 'conventional') return false;
  const { official } = await syncWithRemote(workspace);
  const history = await readHistory(workspace, workspace.repository.head, official);
  const now = planComponent(await factsReader(workspace, history, request)(component), request);
  return !('tag' in now) || now.tag !== planned.tag;
}
