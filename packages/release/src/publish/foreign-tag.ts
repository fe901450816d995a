import type { Built } from '@orb/build';
import {
  type Catalog,
  ReleaseError,
  TAG_REFS,
  type TagMessage,
  channelOf,
  claimRef,
  compareVersions,
  findBaseline,
  formatVersion,
  versionKey,
} from '@orb/core';
import { rulesSince, uncommittedInputs, uncommittedReader, writeNotes } from '@orb/planning';
import {
  type TagRef,
  type Clone,
  type Workspace,
  findComponent,
  readHistory,
  syncTag,
  syncWithRemote,
} from '@orb/workspace';
import { builtArtifacts } from '../build/built-artifacts';
import { holdersOf } from '../steps/push-tag';

/** Refuses a tag that a person pushed where this tool would not have made it. */
export async function checkForeignTag(clone: Clone, catalog: Catalog, tag: TagRef): Promise<void> {
  if (findComponent(catalog, tag.component).options.release === false) {
    throw new ReleaseError(
      'not-released',
      `${tag.component} is never released: nx.json sets its "release" option to false.`,
      'Remove that option to release it.',
    );
  }
  const { official } = await syncTag(clone, [TAG_REFS + versionKey(tag), claimRef(tag)]);
  const rival = holdersOf(official, tag).find(({ name, id }) => name !== tag.name || id !== tag.id);
  if (!rival) return;
  const holder = rival.name !== tag.name && official.has(TAG_REFS + rival.name);
  throw new ReleaseError(
    'version-used',
    `The version of ${tag.name} is also that of ${holder ? rival.name : 'a release whose tag was moved or deleted'}, and a version is never used twice.`,
    'Push a tag with an unused version: `orb-release plan --force` shows the next one.',
  );
}

/** For a tag that a person pushed, what our own tags carry in their message. */
export async function describeForeignTag(
  workspace: Workspace,
  catalog: Catalog,
  tag: TagRef,
): Promise<Pick<TagMessage, 'notes' | 'previousTag'>> {
  const component = findComponent(catalog, tag.component);
  await syncWithRemote(workspace);
  const history = await readHistory(workspace, tag.commit);
  const earlier = [tag.component, ...(component.options.formerNames ?? [])]
    .flatMap((name) => history.tagsOf(name))
    .filter(({ version }) => compareVersions(version, tag.version) < 0);
  const baseline = findBaseline(earlier, channelOf(tag.version));
  const { trees } = workspace;
  const rules = await rulesSince(workspace, component, baseline);
  const reasons = baseline
    ? await rules.compare(trees.at(baseline.commit), trees.at(tag.commit))
    : [];
  const notes = await writeNotes(
    workspace,
    component,
    { base: baseline?.commit, head: tag.commit, baseline },
    reasons,
  );
  return { notes, previousTag: baseline?.name ?? null };
}

export async function buildTag(
  workspace: Workspace,
  catalog: Catalog,
  tag: TagRef,
  folder: string,
): Promise<Built> {
  if (tag.commit !== workspace.repository.head) {
    throw new ReleaseError(
      'wrong-commit',
      `${tag.name} has to be built, and its commit ${tag.commit.slice(0, 8)} is not checked out.`,
      'Check the tag out, or pass its files with --artifacts=DIR.',
    );
  }
  const component = findComponent(catalog, tag.component);
  const paths = await (await uncommittedReader(workspace, []))(component);
  if (paths.length > 0) throw uncommittedInputs(component.name, paths);
  return builtArtifacts(
    workspace,
    component,
    { version: formatVersion(tag.version), tag: tag.name },
    folder,
  );
}
