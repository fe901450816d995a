import type { Built } from '@orb/build';
import {
  type FileRecord,
  type TagMessage,
  formatTagMessage,
  formatVersion,
  requireTag,
} from '@orb/core';
import type { Artifact } from '@orb/disk';
import { writeTagObject } from '@orb/git';
import { writeNotes } from '@orb/planning';
import type { ReleaseContent } from '@orb/publish';
import type { TagRef } from '@orb/workspace';
import type { Due, Run } from '../run';

/** A release whose bytes are fixed: a tag object that pins them, and no ref yet. */
export interface Sealed {
  readonly tag: TagRef;
  readonly content: ReleaseContent;
}

export function releaseContent(
  tag: TagRef,
  { notes, previousTag }: Pick<TagMessage, 'notes' | 'previousTag'>,
  artifacts: readonly Artifact[],
): ReleaseContent {
  const { component, commit, orbRelease } = tag;
  const version = formatVersion(tag.version);
  const files = artifacts.map(({ name, size, sha256 }): FileRecord => ({ name, size, sha256 }));
  return {
    record: {
      formatVersion: 1,
      component,
      version,
      tag: tag.name,
      commit,
      orbRelease,
      previousTag,
      files,
    },
    notes,
    artifacts,
  };
}

export async function seal(
  { workspace, destinations, sign }: Run,
  { component, planned, base }: Due,
  { artifacts, facts }: Built,
): Promise<Sealed> {
  const commit = workspace.repository.head;
  for (const { store } of destinations) store.checkFiles(artifacts);
  const notes = await writeNotes(workspace, component, { base, head: commit }, planned.reasons);
  const details = { notes, previousTag: planned.previousTag };
  const message = formatTagMessage(planned.tag, {
    ...details,
    destinations: destinations.map(({ address }) => address.type),
    build: facts,
    files: artifacts,
  });
  const id = await writeTagObject(workspace.repository, {
    name: planned.tag,
    commit,
    message,
    sign,
  });
  const tag = { ...requireTag(planned.tag), id, commit };
  return { tag, content: releaseContent(tag, details, artifacts) };
}
