import { join } from 'node:path';
import type { ProjectGraph } from '@nx/devkit';
import { ReleaseError, type Reporter } from '@orb/core';
import { ObjectReader, type Repository, RevisionTrees, openRepository, readConfig } from '@orb/git';
import { findWorkspaceRoot, readOptions } from './options/nx-json';
import type { Options } from './options/schema';

/** Where and for whom a command runs. */
export interface Invocation {
  readonly cwd: string;
  readonly env: NodeJS.ProcessEnv;
  readonly reporter: Reporter;
  /** Wins over the "remote" option. */
  readonly remote?: string | undefined;
  /** Of the Nx target that builds a project. */
  readonly configuration?: string | undefined;
  /** Given when Nx has already computed it. */
  readonly graph?: ProjectGraph | undefined;
}

/** A clone, and the remote that holds its tags: enough to read and to write the record of releases. */
export interface Clone {
  readonly repository: Repository;
  readonly gitConfig: ReadonlyMap<string, string>;
  readonly objects: ObjectReader;
  readonly trees: RevisionTrees;
  /** Scratch space and locks, inside the git directory so that `git status` stays clean. */
  readonly stateDirectory: string;
  readonly options: Pick<Options, 'remote' | 'branches' | 'yanked'>;
  readonly reporter: Reporter;
}

/** All that a command starts from. Only those that need the checkout or every option take it whole. */
export interface Workspace extends Invocation, Clone {
  /** The folder of nx.json. Globs, commands and destinations are relative to it. */
  readonly root: string;
  readonly options: Options;
}

/** `offline` keeps even a partial clone from fetching what it lacks. */
export async function withWorkspace<T>(
  invocation: Invocation,
  network: 'online' | 'offline',
  work: (workspace: Workspace) => Promise<T>,
): Promise<T> {
  const root = findWorkspaceRoot(invocation.cwd);
  const [repository, gitConfig, written] = await Promise.all([
    openRepository(root),
    readConfig(root),
    readOptions(root),
  ]);
  const options = { ...written, remote: invocation.remote ?? written.remote };
  const objects = new ObjectReader(repository.root, network === 'online');
  const trees = new RevisionTrees(objects);
  const stateDirectory = join(repository.gitDirectory, 'orb-release');
  try {
    return await work({
      ...invocation,
      root,
      options,
      repository,
      gitConfig,
      objects,
      trees,
      stateDirectory,
    });
  } finally {
    objects.close();
  }
}

/** The remote that holds the tags; `undefined` in a repository that has none at all. */
export function remoteOf({
  gitConfig,
  options,
}: Pick<Clone, 'gitConfig' | 'options'>): string | undefined {
  if (gitConfig.has(`remote.${options.remote}.url`)) return options.remote;
  const others = [...gitConfig.keys()].flatMap((key) => /^remote\.(.+)\.url$/.exec(key)?.[1] ?? []);
  if (others.length === 0 && options.remote === 'origin') return undefined;
  throw new ReleaseError(
    'unknown-remote',
    `This clone has no remote "${options.remote}"${others.length > 0 ? `, only ${others.join(', ')}` : ''}.`,
    'Add it with `git remote add`, or name another with --remote or the "remote" option.',
  );
}
