import { type Component, type Reason, formatVersion, hasCode, renderNotes } from '@orb/core';
import { commitGraph } from '@orb/git';
import { writeNotes } from '@orb/planning';
import {
  type TagRef,
  type Workspace,
  findComponent,
  readCatalog,
  readTagMessage,
  yankReason,
} from '@orb/workspace';
import { knownHistory, knownTags } from './known-tags';
import { releaseDate } from './list';
import { notesBase } from './notes-base';

export interface Changelog {
  readonly formatVersion: 1;
  readonly component: string;
  /** Newest first. */
  readonly releases: readonly {
    version: string;
    tag: string;
    date: string;
    yanked: string | null;
    notes: string;
  }[];
}

/** The component as it is today or, if it was since removed or renamed, as it was at its last tag. */
async function findAnyComponent(
  workspace: Workspace,
  name: string,
  last: TagRef,
): Promise<Component | undefined> {
  for (const commit of [workspace.repository.head, last.commit]) {
    try {
      return findComponent(await readCatalog(workspace, commit), name);
    } catch (error) {
      if (!hasCode(error, 'unknown-component', 'not-a-binary')) throw error;
    }
  }
  return undefined;
}

/** Our tags carry their notes. For older ones they are worked out from the history, as for a new release. */
export async function changelog(
  workspace: Workspace,
  name: string,
  fetch: boolean | undefined,
): Promise<Changelog> {
  const { trees, repository } = workspace;
  const known = await knownTags(workspace, await knownHistory(workspace, fetch), name);
  const tags = await Promise.all(
    known.map(async (tag) => ({ ...tag, date: await releaseDate(workspace, tag) })),
  );
  const components = new Map<string, Component | undefined>();
  for (const last of tags.toReversed()) {
    if (!components.has(last.component))
      components.set(last.component, await findAnyComponent(workspace, last.component, last));
  }
  const graph = await commitGraph(
    repository.root,
    tags.map((tag) => tag.commit),
  );

  async function notesFromHistory(tag: (typeof tags)[number]): Promise<string> {
    const component = components.get(tag.component);
    if (!component)
      return renderNotes(
        [],
        [{ kind: 'unknown', chain: [tag.component], detail: 'no crate of that name was found' }],
      );
    const base = notesBase(graph, tags, tag);
    // The crate may not have existed under this name yet, or its manifest may have been broken.
    const compare = async (from: string): Promise<Reason[]> =>
      component.rules.compare(trees.at(from), trees.at(tag.commit)).catch((error: unknown) => {
        if (hasCode(error, 'git-failed', 'missing-object')) throw error;
        return [];
      });
    return writeNotes(
      workspace,
      component,
      { base, head: tag.commit },
      base ? await compare(base) : [],
    );
  }

  const releases: Changelog['releases'][number][] = [];
  for (const tag of tags.toReversed()) {
    releases.push({
      version: formatVersion(tag.version),
      tag: tag.name,
      date: tag.date,
      yanked: yankReason(workspace, tag.name),
      notes: (await readTagMessage(workspace, tag))?.notes ?? (await notesFromHistory(tag)),
    });
  }
  return { formatVersion: 1, component: name, releases };
}
