import type { BuildFacts, Component, Environment, Reporter } from '@orb/core';
import type { Artifact } from '@orb/disk';

/** What is to be built. All paths are absolute. */
export interface BuildCheck<C extends Component = Component> {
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
  /** Compile the repository's crates even where an earlier build's are known to be right. */
  readonly afresh?: boolean | undefined;
  readonly env: Environment;
  readonly reporter: Reporter;
}

export interface BuildRequest<C extends Component = Component> extends BuildCheck<C> {
  /** Exists, is empty, and is used by this build alone. */
  readonly outDirectory: string;
}

export interface BuiltFile {
  readonly name: string;
  readonly path: string;
}

export interface BuildOutput {
  readonly files: readonly BuiltFile[];
  readonly facts: BuildFacts;
}

/** One way to build: with cargo, a command or Nx. */
export interface Builder<C extends Component = Component> {
  /** Refuses, without compiling anything, what `build` is sure to fail on. */
  check(request: BuildCheck<C>): Promise<void>;
  /** Takes its place in the line before it first waits, so builds start in the order asked. */
  build(request: BuildRequest<C>): Promise<BuildOutput>;
}

/** A component's files, hashed. */
export interface Built {
  readonly artifacts: readonly Artifact[];
  readonly facts: BuildFacts;
}
