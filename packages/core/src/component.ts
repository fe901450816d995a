import type { ComponentOptions } from './component-options';
import type { InputRules } from './inputs';

interface ComponentBase {
  readonly name: string;
  /** Relative to the repository's root. */
  readonly directory: string;
  readonly manifestVersion: string | undefined;
  /** Its own options, over those set for all components. */
  readonly options: ComponentOptions;
  readonly rules: InputRules;
  /** Set where the "include" or "exclude" of the plugin's entry leaves it out. */
  readonly hidden?: true;
}

export interface CargoComponent extends ComponentBase {
  readonly kind: 'cargo';
  /** The folder of its Cargo workspace, relative to the repository's root. */
  readonly workspaceDirectory: string;
  /** None for a library, which is a component only with a `build` command. */
  readonly binaries: readonly { name: string; requiredFeatures: readonly string[] }[];
  /** `[features]`, as written. */
  readonly features?: Readonly<Record<string, readonly string[]>>;
  /** `[package.metadata.orb]`, not yet validated. */
  readonly orbMetadata: unknown;
  /** The profile of release builds, with the default resolved. */
  readonly profile: string;
  /** That profile sets `split-debuginfo = "packed"`, and makes debug information. */
  readonly packsDebugInfo?: boolean;
}

export interface NxComponent extends ComponentBase {
  readonly kind: 'nx';
  /** Its `build` target's outputs, relative to the workspace root; `undefined` with no target. */
  readonly outputs: readonly string[] | undefined;
  /** What Nx hashes for its build and no commit holds, such as `$API_URL`. */
  readonly unseenInputs?: readonly string[];
  /** The Nx task that builds it; `undefined` where the project lacks the target. */
  readonly task?:
    { readonly target: string; readonly configuration: string | undefined } | undefined;
}

export type Component = CargoComponent | NxComponent;

/** What a commit holds that a user might name. */
export interface Catalog {
  /** By name, those with `release: false` included. */
  readonly components: readonly Component[];
  readonly libraries: readonly string[];
  /** The checkout's crates, where options name something that the commit lacks: it may be new. */
  readonly onDisk?: readonly string[];
}
