import { relative, resolve, sep } from 'node:path';
import { type InputListing, type PathVerdict, ReleaseError } from '@orb/core';
import { type Workspace, findComponent, readCatalog } from '@orb/workspace';

interface Subject {
  readonly formatVersion: 1;
  readonly component: string;
  readonly commit: string;
}

export type InputsReport = Subject & InputListing;
export type PathReport = Subject & PathVerdict & { readonly path: string; readonly input: boolean };

/** What counts for a component at HEAD or, given a path, whether that one does. */
export async function showInputs(
  workspace: Workspace,
  name: string,
  path: string | undefined,
): Promise<InputsReport | PathReport> {
  const { repository, trees } = workspace;
  const component = findComponent(await readCatalog(workspace), name);
  const inputs = await component.rules.at(trees.at(repository.head));
  if (!inputs)
    throw new ReleaseError('unknown-component', `${name} is not committed.`, 'Commit it first.');
  const subject: Subject = { formatVersion: 1, component: name, commit: repository.head };
  if (path === undefined) return { ...subject, ...(await inputs.list()) };

  const inside = relative(repository.root, resolve(workspace.cwd, path)).replaceAll(sep, '/');
  const verdict: PathVerdict = /^\.\.(\/|$)/.test(inside)
    ? { counts: 'no', why: 'it lies outside the repository' }
    : inputs.explain(inside);
  return { ...subject, path: inside, input: verdict.counts !== 'no', ...verdict };
}
