import type { FileTree } from './file-tree';
import type { Reason } from './reason';

/** Whether one path counts. Manifests and lockfiles count by `meaning`, not by their bytes. */
export interface PathVerdict {
  readonly counts: 'yes' | 'meaning' | 'no';
  readonly why: string;
  /** What tells: the `sources` (the default), a watched `build`, or an `option` in nx.json. */
  readonly known?: 'sources' | 'build' | 'option';
}

export interface InputListing {
  /** The crates or projects it is built from, itself first. */
  readonly sources: readonly { name: string; directory: string; chain: readonly string[] }[];
  readonly files: readonly ({ path: string } & PathVerdict)[];
  /** The external packages that it reaches. */
  readonly packages: readonly { name: string; version: string }[];
}

/** One component's inputs at one revision. */
export interface Inputs {
  /** Answers for any path, whether or not it exists at that revision. */
  explain(path: string): PathVerdict;
  list(): Promise<InputListing>;
}

/** What a kind of component (a Cargo binary, an Nx project) knows about one component's inputs. */
export interface InputRules {
  /** `undefined` where the component does not exist. */
  at(tree: FileTree): Promise<Inputs | undefined>;
  /** How the inputs differ between two revisions; empty if they do not. */
  compare(base: FileTree, head: FileTree): Promise<Reason[]>;
}

/** A component's `inputs` and `ignore` options, which add to and take from any rules. */
export interface InputGlobs {
  /** The folder that the globs are relative to, itself relative to the repository's root. */
  readonly root: string;
  readonly inputs: readonly string[];
  readonly ignore: readonly string[];
}
