import { createRequire } from 'node:module';
import { join } from 'node:path';
import type { Tree } from '@nx/devkit';
import { FsTree, flushChanges } from 'nx/src/generators/tree';
import { vi } from 'vitest';
import { packedModules } from './run';

type Generator = (tree: Tree, flags: object) => Promise<() => void>;

export interface Generated {
  /** The paths that were written, sorted. */
  readonly changed: string[];
  readonly printed: string;
}

/** Runs a generator of the packed package on Nx's own tree, without the seconds that `nx` takes to start. */
export async function generate(root: string, name: 'init' | 'ci', flags = {}): Promise<Generated> {
  const path = join(packedModules(), 'nx-orb-release/dist/generators.cjs');
  const generators = createRequire(path)(path) as Record<typeof name, Generator>;
  const tree = new FsTree(root, false);
  const finish = await generators[name](tree, flags);
  const changes = tree.listChanges();
  flushChanges(root, changes);
  const write = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
  try {
    finish();
    const printed = write.mock.calls.map(([text]) => String(text)).join('');
    return { changed: changes.map((change) => change.path).sort(), printed };
  } finally {
    write.mockRestore();
  }
}
