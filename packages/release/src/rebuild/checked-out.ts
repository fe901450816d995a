import { existsSync } from 'node:fs';
import { mkdtemp, rm, symlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { git, tryGit } from '@orb/git';
import { type Workspace, withWorkspace } from '@orb/workspace';

/** Runs `work` in a throwaway checkout of `commit`, which borrows this one's installed packages. */
export async function withCheckout<T>(
  workspace: Workspace,
  commit: string,
  work: (there: Workspace) => Promise<T>,
): Promise<T> {
  const { root, prefix } = workspace.repository;
  const folder = await mkdtemp(join(tmpdir(), 'orb-release-rebuild-'));
  try {
    await git(root, [
      '-c',
      `core.hooksPath=${folder}-none`,
      'worktree',
      'add',
      '--quiet',
      '--detach',
      folder,
      commit,
    ]);
    await git(folder, ['submodule', 'update', '--quiet', '--init', '--recursive']);
    const [installed, borrowed] = [
      join(workspace.root, 'node_modules'),
      join(folder, prefix, 'node_modules'),
    ];
    if (existsSync(installed) && !existsSync(borrowed)) await symlink(installed, borrowed);
    return await withWorkspace(
      { ...workspace, cwd: join(folder, prefix), graph: undefined },
      'online',
      work,
    );
  } finally {
    await tryGit(root, ['worktree', 'remove', '--force', '--force', folder]);
    await rm(folder, { recursive: true, force: true });
  }
}
