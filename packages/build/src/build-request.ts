import type { BuildFacts, Component, Environment, Reporter } from '@orb/core';
import type { Artifact } from '@orb/disk';

/** All paths are absolute. */
export interface BuildRequest<C extends Component = Component> {
  readonly component: C;
  readonly repositoryRoot: string;
  /** The Nx workspace's root: the repository's, or a folder inside it. */
  readonly workspaceRoot: string;
  /** `<git common dir>/orb-release`. */
  readonly stateDirectory: string;
  readonly commit: string;
  /** `working-tree` builds a crate with its uncommitted changes, and its manifest's version. */
  readonly source: 'commit' | 'working-tree';
  /** Such as `0.0.4-beta.1`, without the orb release. */
  readonly version: string;
  readonly tag: string;
  /** False for pull requests, which build without LTO. */
  readonly optimise: boolean;
  /** Exists, is empty, and is used by this build alone. */
  readonly outDirectory: string;
  readonly env: Environment;
  readonly reporter: Reporter;
}

export interface BuiltFile {
  readonly name: string;
  readonly path: string;
}

export interface BuildOutput {
  readonly files: readonly BuiltFile[];
  readonly facts: BuildFacts;
}

/** A component's files, hashed. */
export interface Built {
  readonly artifacts: readonly Artifact[];
  readonly facts: BuildFacts;
}
