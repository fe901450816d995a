import { type PlannedRelease, formatTagMessage, requireTag } from '@orb/core';
import { writeTagObject } from '@orb/git';
import type { Catalog } from '../catalog';
import type { Component } from '../component';
import type { OpenDestination } from '../destinations';
import type { Workspace } from '../workspace';
import { builtArtifacts } from './built-artifacts';
import { releaseContent, writeNotes } from './content';
import { givenArtifacts } from './given-artifacts';
import { hold } from './held';
import { type MadeRelease, madeRelease } from './outcome';
import { ship } from './ship';
import { withStaging } from './staging';

/** How every release of one run is made. */
export interface ReleaseMethod {
  readonly catalog: Catalog;
  readonly destinations: readonly OpenDestination[];
  readonly sign: boolean;
  readonly push: boolean;
  /** A folder of finished files, which replaces the build. */
  readonly given: { readonly folder: string; readonly takeUnnamed: boolean } | undefined;
}

/** One planned release, from its build to its publication. */
export function makeRelease(
  workspace: Workspace,
  method: ReleaseMethod,
  component: Component,
  planned: PlannedRelease,
  baselineCommit: string | undefined,
): Promise<MadeRelease | 'lost'> {
  const { catalog, destinations, given, sign } = method;
  const commit = workspace.repository.head;
  return withStaging(workspace, async (folder) => {
    const notes = await writeNotes(
      workspace,
      component,
      { base: baselineCommit, head: commit },
      planned.reasons,
    );
    const artifacts = given
      ? await givenArtifacts(catalog, {
          ...given,
          ...planned,
          commit,
          reporter: workspace.reporter,
        })
      : await builtArtifacts(workspace, component, planned, folder);
    for (const { store } of destinations) store.checkFiles(artifacts);

    const details = { notes, previousTag: planned.previousTag };
    const types = destinations.map(({ address }) => address.type);
    const message = formatTagMessage(planned.tag, {
      ...details,
      destinations: types,
      files: artifacts,
    });
    const id = await writeTagObject(workspace.repository, {
      name: planned.tag,
      commit,
      message,
      sign,
    });
    const tag = { ...requireTag(planned.tag), id, commit };
    const content = releaseContent(tag, details, artifacts);

    if (!method.push) {
      await hold(workspace, tag, artifacts);
      return madeRelease(content.record, 'held', [], planned.reasons);
    }
    const locations = await ship(workspace, destinations, tag, content);
    return locations === 'lost'
      ? locations
      : madeRelease(content.record, 'released', locations, planned.reasons);
  });
}
