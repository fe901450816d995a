import { relative, resolve, sep } from 'node:path';
import { type InputListing, type PathVerdict, ReleaseError } from '@orb/core';
import { type Workspace, findComponent, readCatalog } from '@orb/workspace';
import { watchedRules } from './watched-inputs';

interface Subject {
  readonly formatVersion: 1;
  readonly component: string;
  readonly commit: string;
}

export type InputsReport = Subject & InputListing;
export type PathReport = Subject & PathVerdict & { readonly path: string; readonly input: boolean };

function withKnown<T extends PathVerdict>(verdict: T): T {
  return { ...verdict, known: verdict.known ?? 'sources' };
}

/** What counts for a component at HEAD or, given a path, whether that one does. */
export async function showInputs(
  workspace: Workspace,
  name: string,
  path: string | undefined,
): Promise<InputsReport | PathReport> {
  const { repository, trees } = workspace;
  const component = findComponent(await readCatalog(workspace), name);
  const rules = await watchedRules(workspace)(component);
  const inputs = await rules.at(trees.at(repository.head));
  if (!inputs)
    throw new ReleaseError('unknown-component', `${name} is not committed.`, 'Commit it first.');
  const subject: Subject = { formatVersion: 1, component: name, commit: repository.head };
  if (path === undefined) {
    const listing = await inputs.list();
    return { ...subject, ...listing, files: listing.files.map(withKnown) };
  }

  const inside = relative(repository.root, resolve(workspace.cwd, path)).replaceAll(sep, '/');
  const verdict: PathVerdict = /^\.\.(\/|$)/.test(inside)
    ? { counts: 'no', why: 'it lies outside the repository' }
    : inputs.explain(inside);
  return { ...subject, path: inside, input: verdict.counts !== 'no', ...withKnown(verdict) };
}
