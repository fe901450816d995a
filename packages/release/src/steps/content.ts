import {
  type FileRecord,
  type Reason,
  type TagMessage,
  formatVersion,
  renderNotes,
} from '@orb/core';
import type { Artifact, ReleaseContent } from '@orb/publish';
import type { Component } from '../component';
import { changesBetween } from '../plan/commits';
import type { TagRef } from '../records/release-tags';
import type { Workspace } from '../workspace';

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

/** The notes of a release at `head` whose baseline is `base`. */
export async function writeNotes(
  workspace: Workspace,
  { rules }: Component,
  range: { readonly base: string | undefined; readonly head: string },
  reasons: readonly Reason[],
): Promise<string> {
  return renderNotes(await changesBetween(workspace, rules, range.base, range.head), reasons);
}
