import {
  type Component,
  ReleaseError,
  type ReleaseTag,
  compareVersions,
  highest,
  requireTag,
} from '@orb/core';
import { localRefs } from '@orb/git';
import {
  type Workspace,
  ciRef,
  describeDestinations,
  findComponent,
  findOfficialTag,
  openDestinations,
  readCatalog,
  readTagMessage,
  releaseTags,
} from '@orb/workspace';
import { checkForeignTag } from './foreign-tag';

export interface TagChoice {
  /** The component that the tag must belong to. */
  readonly component?: string | undefined;
  readonly tag?: string | undefined;
}

export interface PublishPlan {
  readonly formatVersion: 1;
  readonly component: string;
  readonly tag: string;
  readonly destinations: readonly string[];
  /** Null unless the destinations were asked, which needs `fetch`. */
  readonly published: boolean | null;
  readonly warnings: readonly string[];
}

/** The tag named by --tag, or by the CI's ref, or else the component's newest at HEAD. */
export async function tagToPublish(
  workspace: Pick<Workspace, 'env' | 'repository'>,
  choice: TagChoice,
): Promise<ReleaseTag> {
  const { root, head } = workspace.repository;
  const named = choice.tag ?? ciRef(workspace.env);
  const tag =
    named === undefined
      ? highest(
          releaseTags(await localRefs(root)).filter(
            (own) => own.component === choice.component && own.commit === head,
          ),
          (a, b) => compareVersions(a.version, b.version),
        )
      : requireTag(named);
  if (!tag)
    throw new ReleaseError(
      'usage',
      'There is no tag to publish.',
      'Name one with --tag=<component>/v<version>.',
    );
  if (choice.component === undefined || tag.component === choice.component) return tag;
  throw new ReleaseError(
    'wrong-tag',
    `${tag.name} is not a release of ${choice.component}.`,
    `Publish it as ${tag.component}.`,
  );
}

/** What `publish` would do, and the component that it would have to build for that. */
export async function planPublish(
  workspace: Workspace,
  input: TagChoice & { readonly fetch?: boolean | undefined },
): Promise<{ plan: PublishPlan; due: Component[] }> {
  const { name, component } = await tagToPublish(workspace, input);
  const { labels: destinations, warnings } = describeDestinations(workspace);
  const plan = {
    formatVersion: 1,
    component,
    tag: name,
    destinations,
    published: null,
    warnings,
  } as const;
  if (!input.fetch) return { plan, due: [] };

  const { tag } = await findOfficialTag(workspace, name);
  const releases = await Promise.all(
    (await openDestinations(workspace)).map(({ store }) => store.published(name)),
  );
  // A tag of ours pins files that were already built.
  const built = releases.some(Boolean) || (await readTagMessage(workspace, tag)) !== undefined;
  const due: Component[] = [];
  if (!built) {
    const catalog = await readCatalog(workspace, tag.commit);
    await checkForeignTag(workspace, catalog, tag);
    due.push(findComponent(catalog, component));
  }
  return { plan: { ...plan, published: releases.every(Boolean) }, due };
}
