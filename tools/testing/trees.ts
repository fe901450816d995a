import type { FileTree } from '@orb/core';
import { ObjectReader, RevisionTrees } from '@orb/git';
import { onTestFinished } from 'vitest';
import type { TestRepo } from './repo';

/** Opens a repository's revisions as file trees, until the running test ends. */
export function treesOf(repo: TestRepo): (revision: string) => FileTree {
  const objects = new ObjectReader(repo.root);
  onTestFinished(() => objects.close());
  const trees = new RevisionTrees(objects);
  return (revision) => trees.at(repo.git('rev-parse', `${revision}^{commit}`));
}
