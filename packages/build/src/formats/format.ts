import type { CargoComponent, Environment } from '@orb/core';
import type { BuildRequest } from '../build-request';
import type { NamedOutput } from '../outputs/place-artifacts';

export interface CompiledBinary {
  /** As in its `[[bin]]`. */
  readonly name: string;
  /** Such as `.exe`; empty on most targets. */
  readonly extension: string;
  /** A copy that no later build overwrites. */
  readonly path: string;
  /** Copies of its `.dwp`, `.pdb` or `.dSYM`, each under the name that cargo gave it. */
  readonly debugFiles: readonly string[];
}

/** What cargo gave for one target and one flavor. */
export interface Compiled {
  /** As in `targets`, less `.json`. Without that option, the one that cargo chose. */
  readonly triple: string;
  /** What `--target` was given, if anything. */
  readonly target: string | undefined;
  readonly flavor: string | undefined;
  /** Exactly these were on; `default` is one of them. */
  readonly features: readonly string[];
  /** Empty where `required-features` left every binary out. */
  readonly binaries: readonly CompiledBinary[];
  /** What `target/release` stands for. */
  readonly outputDirectory: string;
  /** The `OUT_DIR` of each build script that this build used. */
  readonly scriptDirectories: readonly string[];
}

/** A crate's sources, ready to be built. */
export interface Sources {
  readonly request: BuildRequest<CargoComponent>;
  /** Stands for the repository's root: the stamped copy, or the checkout. */
  readonly root: string;
  /** What cargo runs with, the `ORB_RELEASE_*` variables included. */
  readonly env: Environment;
  /** What cargo's `-p` takes. */
  readonly packageSpec: string;
}

/** Runs work whose reading no plan can foresee, and records what it read. */
export type Watch = <T>(work: () => Promise<T>) => Promise<T>;

export interface Packing extends Sources {
  readonly watch: Watch;
  /** Every build of this release, also those that gave no binary. */
  readonly builds: readonly Compiled[];
  /** An empty folder, kept until the files are placed. */
  readonly scratch: string;
}

/** One way to publish what cargo built. */
export interface Format {
  /** Refuses, before anything is compiled, what `pack` would fail on. */
  check?(sources: Sources, triples: readonly string[]): Promise<void>;
  /** The files for one build that gave binaries. */
  pack(packing: Packing, build: Compiled): Promise<NamedOutput[]>;
  /** Set where it is an error that no build gives a file. */
  readonly whenEmpty?: { readonly cause: string; readonly remedy: string };
}
