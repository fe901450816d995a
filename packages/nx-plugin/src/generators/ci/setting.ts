import type { PipelineNeeds } from '@orb/api';
import type { PackageManager } from '../package-manager';

/** What a pipeline needs to know of the repository. */
export interface Setting {
  readonly branches: readonly string[];
  readonly remote: string;
  readonly packageManager: PackageManager;
  /** The Nx workspace's folder with a slash after it, or `''` at the repository's root. */
  readonly folder: string;
  /** One for each destination. */
  readonly needs: readonly PipelineNeeds[];
  /** The `runner` options, each once. */
  readonly runners: readonly string[];
  /** The first Cargo workspace's lockfile, from the repository's root. */
  readonly lockfile: string;
}

/** A CI service. Paths start at the repository's root. */
export interface Provider {
  /** A file that shows that the generator has run before. */
  readonly marks: readonly string[];
  /** Where files go unless nx.json says. */
  readonly defaultDestinations?: readonly object[];
  /** The generator's own files, by path. */
  files(setting: Setting, repository: RepositoryFiles): Record<string, string>;
  /** New texts for files that are the user's. */
  edits(repository: RepositoryFiles): Record<string, string>;
  /** What is left for the user to do, and to beware of. */
  advice(setting: Setting, repository: RepositoryFiles): string[];
}

export interface RepositoryFiles {
  read(path: string): string | undefined;
  list(folder: string): string[];
}

export const PLAN_FILE = 'dist/orb-release-plan.json';
export const FILES_FOLDER = 'dist/components';

/** Long enough to run a failed job again after a weekend. */
export const RETENTION_DAYS = 7;

/** The part of `CARGO_TARGET_DIR` that holds compiled dependencies. */
export const COMPILED = 'orb-release/lane-0';

export function secretsOf({ needs }: Pick<Setting, 'needs'>): string[] {
  return [...new Set(needs.flatMap(({ secrets = [] }) => secrets))];
}
