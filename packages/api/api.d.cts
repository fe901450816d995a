type Step = 'major' | 'minor' | 'patch';
interface Bump {
  readonly step: Step;
  readonly commit: string;
  readonly title: string;
}
type Chain = readonly string[];
type Reason =
  | {
      readonly kind: 'first-release';
    }
  | {
      readonly kind: 'forced';
    }
  /** The component does not exist at the baseline. */
  | {
      readonly kind: 'added';
    }
  /** Its baseline is a release under one of its `formerNames`. */
  | {
      readonly kind: 'renamed';
      readonly from: string;
    }
  | {
      readonly kind: 'files';
      readonly chain: Chain;
      readonly files: readonly string[];
    }
  /** `keys` name what changed in meaning, such as `dependencies.tokio`. */
  | {
      readonly kind: 'manifest';
      readonly chain: Chain;
      readonly file: string;
      readonly keys: readonly string[];
    }
  /** A locked package, reached through `chain`. `from` is null if added, `to` if removed. */
  | {
      readonly kind: 'dependency';
      readonly chain: Chain;
      readonly name: string;
      readonly from: string | null;
      readonly to: string | null;
    }
  /** The toolchain, Cargo's configuration, the resolver, a profile, a patch, a build option or an attribute. */
  | {
      readonly kind: 'build-setting';
      readonly chain: Chain;
      readonly file: string;
      readonly setting: string;
    }
  /** The two ends cannot be compared, so the component counts as affected. */
  | {
      readonly kind: 'unknown';
      readonly chain: Chain;
      readonly detail: string;
    };
type ExplainedReason = Reason & {
  readonly summary: string;
};
interface PathVerdict {
  readonly counts: 'yes' | 'meaning' | 'no';
  readonly why: string;
  /** What tells: the `sources` (the default), a watched `build`, or an `option` in nx.json. */
  readonly known?: 'sources' | 'build' | 'option';
}
interface InputListing {
  /** The crates or projects it is built from, itself first. */
  readonly sources: readonly {
    name: string;
    directory: string;
    chain: readonly string[];
  }[];
  readonly files: readonly ({
    path: string;
  } & PathVerdict)[];
  /** The external packages that it reaches. */
  readonly packages: readonly {
    name: string;
    version: string;
  }[];
}
/** An expected failure: shown as its cause and its remedy, never with a stack trace. */
export declare class ReleaseError extends Error {
  /** Stable, in kebab case, and listed in docs/errors.md. */
  readonly code: string;
  readonly remedy: string;
  readonly name = 'ReleaseError';
  constructor(
    /** Stable, in kebab case, and listed in docs/errors.md. */
    code: string,
    message: string,
    remedy: string,
  );
}
interface Failure {
  readonly code: string;
  readonly message: string;
  readonly remedy: string;
}
interface PlanRequest {
  readonly orbRelease: string | null;
  readonly prerelease: string | null;
  readonly releaseAs: string | null;
  readonly force: boolean;
}
interface PlannedRelease {
  readonly component: string;
  readonly version: string;
  readonly tag: string;
  readonly previousTag: string | null;
  readonly reasons: readonly ExplainedReason[];
  /** The commit that decided the version, under conventional versioning. */
  readonly bump?: Bump;
  /** What is unusual about its baseline or its version. */
  readonly remarks?: readonly string[];
  /** The names of the files that it would publish, where they are known before the build. */
  readonly files?: readonly string[];
  /** A command or globs add files that only the build can name. */
  readonly furtherFiles?: boolean;
}
interface SkippedComponent {
  readonly component: string;
  readonly reason: string;
  /** It has changed, but no version is safe: releasing it fails with this. */
  readonly refusal?: Failure | undefined;
}
interface Plan extends PlanRequest {
  readonly formatVersion: 1;
  readonly commit: string;
  readonly releases: readonly PlannedRelease[];
  readonly skipped: readonly SkippedComponent[];
}
interface FileRecord {
  readonly name: string;
  readonly size: number;
  readonly sha256: string;
}
interface Progress {
  advance(bytes: number): void;
  finish(): void;
}
interface Work {
  update(detail: string): void;
  finish(): void;
}
/** Where running work tells the user what it is doing. Results are returned, never reported. */
export interface Reporter {
  info(message: string): void;
  warn(message: string): void;
  /** A build's own output, passed through. */
  output(text: string): void;
  progress(label: string, totalBytes: number): Progress;
  working?(label: string): Work;
  /** Keeps the terminal still during work that may ask for a passphrase or a password. */
  quietly?<T>(work: () => Promise<T>): Promise<T>;
  /** The reporter for one component's work, where several are under way at once. */
  about?(component: string): Reporter;
  /** Hears, on such a reporter, the component's entry of the report as soon as it is final. */
  ended?(result: object): void;
}
interface Signature {
  /** `untrusted` matches its key, but nothing vouches for the key; `unchecked` lacks the key. */
  readonly status: 'trusted' | 'untrusted' | 'unchecked' | 'bad';
  /** The key's owner, or else its id. */
  readonly signer: string | null;
}
type TagRule =
  | {
      readonly type: 'update' | 'deletion' | 'non_fast_forward';
    }
  | {
      readonly type: 'tag_name_pattern';
      readonly parameters: {
        operator: 'regex';
        negate: false;
        pattern: string;
      };
    };
interface TagRuleset {
  readonly name: string;
  readonly target: 'tag';
  readonly enforcement: 'active';
  readonly bypass_actors: [];
  readonly conditions: {
    ref_name: {
      include: string[];
      exclude: string[];
    };
  };
  readonly rules: TagRule[];
}
interface RulesetOutcome {
  readonly name: string;
  readonly outcome: 'created' | 'updated' | 'unchanged' | 'refused';
  /** Why it was refused, as a sentence for the user. */
  readonly reason?: string;
}
interface AppliedProtection {
  readonly rulesets: readonly RulesetOutcome[];
  readonly immutableReleases: {
    readonly outcome: 'enabled' | 'unchanged' | 'refused';
    readonly reason?: string;
  };
  /** Tags and releases can no longer change. A refused name rule does not count against this. */
  readonly enforced: boolean;
}
interface GitHubProtection {
  readonly repository: string;
  readonly rulesets: readonly TagRuleset[];
  readonly applied?: AppliedProtection;
}
export interface Changelog {
  readonly formatVersion: 1;
  readonly component: string;
  /** Newest first. */
  readonly releases: readonly {
    version: string;
    tag: string;
    date: string;
    yanked: string | null;
    notes: string;
  }[];
}
export interface Description {
  readonly formatVersion: 1;
  readonly component: string;
  /** Always valid SemVer. */
  readonly version: string;
  readonly tag: string | null;
  readonly distance: number;
  readonly commit: string;
  readonly dirty: boolean;
}
export interface DownloadReport {
  readonly formatVersion: 1;
  readonly files: readonly (FileRecord & {
    tag: string;
    path: string;
  })[];
}
interface ListedRelease {
  readonly component: string;
  readonly version: string;
  readonly tag: string;
  readonly orbRelease: string | null;
  readonly date: string;
  readonly commit: string;
  readonly signer: string | null;
  readonly signature: Signature['status'] | null;
  /** The reason, if it is yanked. */
  readonly yanked: string | null;
}
export interface ListReport {
  readonly formatVersion: 1;
  readonly releases: readonly ListedRelease[];
}
interface LockedRelease {
  readonly component: string;
  readonly version: string;
  readonly tag: string;
  readonly commit: string;
  readonly files: readonly FileRecord[];
}
/** The bill of one orb release. */
export interface LockFile<
  Source = {
    readonly type: string;
  },
> {
  readonly formatVersion: 1;
  readonly orbRelease: string;
  /** The destinations, with every default resolved. */
  readonly sources: readonly Source[];
  readonly releases: readonly LockedRelease[];
}
interface Finding {
  readonly kind: string;
  /** An error means that a promise was broken; a warning, that the history is untidy. */
  readonly severity: 'error' | 'warning';
  readonly tag: string;
  readonly message: string;
  readonly remedy: string;
}
interface LeftOver {
  readonly destination: string;
  readonly releases: number;
}
export interface AuditReport {
  readonly formatVersion: 1;
  readonly ok: boolean;
  readonly tags: number;
  /** With --deep, how many releases had their files read and found sound. */
  readonly verified: number | null;
  /** The releases that a later audit will read, since a server rations its requests. */
  readonly left: readonly LeftOver[];
  readonly findings: readonly Finding[];
}
export interface VerifyReport {
  readonly formatVersion: 1;
  readonly tag: string;
  readonly commit: string;
  readonly ok: boolean;
  /** Whether the tag itself holds the checksums. */
  readonly pinned: boolean;
  readonly signature: Signature | null;
  readonly checked: readonly {
    location: string;
    files: readonly FileRecord[];
  }[];
  /** With --rebuild, the files that a new build gave. */
  readonly rebuilt?: {
    readonly files: readonly FileRecord[];
    readonly differences: readonly string[];
  };
  readonly problems: readonly string[];
  readonly warnings: readonly string[];
}
type HookName = 'pre-receive' | 'pre-push';
interface InstalledHook {
  readonly hook: HookName;
  readonly path: string;
  readonly outcome: 'installed' | 'updated' | 'unchanged';
}
export interface ProtectReport extends Partial<GitHubProtection> {
  readonly formatVersion: 1;
  readonly hooks: readonly InstalledHook[];
  readonly rulesets: readonly TagRuleset[];
}
export interface AffectedReport {
  readonly formatVersion: 1;
  readonly base: string;
  readonly head: string;
  readonly affected: readonly {
    component: string;
    reasons: readonly ExplainedReason[];
  }[];
}
interface Subject {
  readonly formatVersion: 1;
  readonly component: string;
  readonly commit: string;
}
export type InputsReport = Subject & InputListing;
export type PathReport = Subject &
  PathVerdict & {
    readonly path: string;
    readonly input: boolean;
  };
export interface PlanReport extends Plan {
  /** Null where tags stay in this repository. */
  readonly remote: string | null;
  readonly destinations: readonly string[];
  /** What would stop the release, or may make this plan wrong. */
  readonly warnings: readonly string[];
}
interface BuiltComponent {
  readonly component: string;
  readonly version: string;
  readonly optimised: boolean;
  readonly folder: string;
  readonly files: readonly FileRecord[];
}
export interface BuildReport {
  readonly formatVersion: 1;
  readonly commit: string;
  readonly builds: readonly BuiltComponent[];
}
interface MadeRelease {
  readonly component: string;
  readonly version: string;
  readonly tag: string;
  readonly previousTag: string | null;
  readonly reasons: readonly ExplainedReason[];
  /** `finished` was begun by an earlier run; `held` waits in this clone after --no-push. */
  readonly status: 'released' | 'finished' | 'held';
  readonly files: readonly FileRecord[];
  readonly locations: readonly string[];
}
interface FailedComponent extends Failure {
  readonly component: string;
}
export interface ReleaseReport {
  readonly formatVersion: 1;
  readonly commit: string;
  /** Null where tags stay in this repository. */
  readonly remote: string | null;
  readonly releases: MadeRelease[];
  readonly skipped: SkippedComponent[];
  readonly failed: FailedComponent[];
}
export interface PublishPlan {
  readonly formatVersion: 1;
  readonly component: string;
  readonly tag: string;
  readonly destinations: readonly string[];
  /** Null unless the destinations were asked, which needs `fetch`. */
  readonly published: boolean | null;
  readonly warnings: readonly string[];
}
export interface PublishReport {
  readonly formatVersion: 1;
  readonly component: string;
  readonly tag: string;
  readonly status: 'published' | 'already-published';
  /** What this run published. */
  readonly files: readonly FileRecord[];
  /** Whether this run built them or was given them, and did not find them at a destination. */
  readonly fresh: boolean;
  readonly locations: readonly string[];
}
declare const FLAGS: {
  readonly affected: readonly ['--affected', 'release every component whose inputs changed'];
  readonly allTags: readonly ['--all-tags', 'cover every tag, not release tags alone'];
  readonly apply: readonly [
    '--apply',
    'with --github: create the rulesets and turn on immutable releases',
  ];
  readonly artifacts: readonly [
    '--artifacts <dir>',
    'use the files in this folder and build nothing',
  ];
  readonly base: readonly ['--base <rev>', 'the revision to compare from'];
  readonly configuration: readonly [
    '--configuration <name>',
    'the configuration of the Nx target that builds a project',
  ];
  readonly contains: readonly ['--contains <rev>', 'only releases that contain this commit'];
  readonly deep: readonly ['--deep', 'also verify the files of every release'];
  readonly dryRun: readonly ['--dry-run', 'show what would be done and change nothing'];
  readonly fetch: readonly ['--fetch', 'first fetch the tags and history that this clone lacks'];
  readonly force: readonly ['--force', 'release though unchanged; it never overwrites'];
  readonly format: readonly ['--format <format>', 'text, markdown or json'];
  readonly from: readonly [
    '--from <dir>',
    'read this directory destination instead of the usual sources',
  ];
  readonly github: readonly ['--github', "print GitHub's tag rulesets"];
  readonly head: readonly ['--head <rev>', 'the revision to compare to (default: HEAD)'];
  readonly json: readonly ['--json', 'print one JSON document; all else goes to stderr'];
  readonly lock: readonly ['--lock <file>', 'the lock file whose releases to fetch'];
  readonly lto: readonly ['--no-lto', 'build without link-time optimisation, as pull requests do'];
  readonly merged: readonly [
    '--merged [rev]',
    'only releases reachable from this commit (default: HEAD)',
  ];
  readonly orbRelease: readonly [
    '--orb-release <AA>',
    'the orb release, such as KK; false for no suffix',
  ];
  readonly out: readonly ['--out <path>', 'where to write the result'];
  readonly path: readonly ['--path <file>', 'say whether this one file counts, and why'];
  readonly plan: readonly ['--plan <file>', 'follow a plan saved with `plan --out`'];
  readonly pointsAt: readonly ['--points-at [rev]', 'only releases of this commit (default: HEAD)'];
  readonly prePush: readonly ['--pre-push', 'install the hook in this clone'];
  readonly preReceive: readonly [
    '--pre-receive <bare-repo>',
    "install the hook in a server's repository",
  ];
  readonly prerelease: readonly ['--prerelease <channel>', 'a prerelease channel, such as beta'];
  readonly push: readonly [
    '--no-push',
    'build and tag in this clone only; the next run completes the release',
  ];
  readonly rebuild: readonly [
    '--rebuild',
    'also build the tag again, and compare that with its checksums',
  ];
  readonly releaseAs: readonly ['--release-as <X.Y.Z>', 'use this version instead of the next one'];
  readonly remote: readonly [
    '--remote <name>',
    'the git remote that holds the tags, instead of the "remote" option',
  ];
  readonly requireSignature: readonly [
    '--require-signature',
    'fail unless a trusted key signed the tag',
  ];
  readonly sign: readonly ['--sign', "sign the tag with git's configured key"];
  readonly since: readonly ['--since <date>', 'hide warnings about tags older than this ISO date'];
  readonly strict: readonly ['--strict', 'fail on warnings too'];
  readonly tag: readonly ['--tag <tag>', "the release tag (default: the CI's ref)"];
};
type FlagName = keyof typeof FLAGS;
type ValueOf<Spelling> = Spelling extends `${string}<${string}`
  ? string
  : Spelling extends `${string}[${string}`
    ? string | true
    : boolean;
type Flags = {
  readonly [Name in FlagName]?: ValueOf<(typeof FLAGS)[Name][0]> | undefined;
};
declare const COMMAND_FLAGS: {
  readonly plan: readonly [
    'orbRelease',
    'prerelease',
    'releaseAs',
    'force',
    'fetch',
    'out',
    'dryRun',
    'remote',
  ];
  readonly build: readonly [
    'out',
    'plan',
    'orbRelease',
    'prerelease',
    'releaseAs',
    'force',
    'lto',
    'configuration',
    'fetch',
    'dryRun',
    'remote',
  ];
  readonly release: readonly [
    'affected',
    'dryRun',
    'orbRelease',
    'prerelease',
    'releaseAs',
    'force',
    'artifacts',
    'plan',
    'push',
    'sign',
    'configuration',
    'fetch',
    'remote',
  ];
  readonly publish: readonly ['tag', 'artifacts', 'configuration', 'dryRun', 'fetch', 'remote'];
  readonly affected: readonly ['base', 'head', 'fetch'];
  readonly inputs: readonly ['path', 'fetch'];
  readonly protect: readonly ['github', 'apply', 'preReceive', 'prePush', 'allTags', 'remote'];
  readonly verify: readonly ['requireSignature', 'rebuild', 'remote'];
  readonly audit: readonly ['deep', 'strict', 'since', 'remote'];
  readonly list: readonly [
    'orbRelease',
    'prerelease',
    'contains',
    'merged',
    'pointsAt',
    'fetch',
    'remote',
  ];
  readonly describe: readonly ['fetch', 'remote'];
  readonly changelog: readonly ['fetch', 'remote'];
  readonly lock: readonly ['out', 'prerelease', 'remote'];
  readonly download: readonly ['lock', 'out', 'from', 'remote'];
};
type CommandName = keyof typeof COMMAND_FLAGS;
type FlagsOf<Name extends CommandName> = Pick<Flags, (typeof COMMAND_FLAGS)[Name][number]>;
/** What every function takes besides its command's flags. */
export interface Context {
  /** Any folder of the workspace. By default the current one. */
  readonly cwd?: string | undefined;
  /** For tokens, builds and the CI's variables. By default `process.env`. */
  readonly env?: Record<string, string | undefined> | undefined;
  /** Hears warnings, progress and the output of builds. By default they are dropped. */
  readonly reporter?: Reporter | undefined;
  /** Set the outputs of the GitHub Actions step, as the command does. */
  readonly stepOutputs?: boolean | undefined;
  /** Nx's project graph, where the caller has it already. */
  readonly graph?: object | undefined;
}
interface Operands {
  readonly components?: readonly string[] | undefined;
  readonly tag?: string | undefined;
  readonly orbRelease?: string | false | undefined;
}
type OptionsOf<Name extends CommandName, Operand extends keyof Operands = never> = Context &
  Omit<FlagsOf<Name>, 'orbRelease'> &
  Pick<Operands, Operand | (keyof FlagsOf<Name> & 'orbRelease')>;
export type ListOptions = Omit<OptionsOf<'list', 'components'>, 'prerelease'> & {
  /** A channel, or `true` for any. */
  readonly prerelease?: string | true | undefined;
};
export type DescribeOptions = OptionsOf<'describe', 'components'>;
export type ChangelogOptions = OptionsOf<'changelog', 'components'>;
export type LockOptions = OptionsOf<'lock', 'orbRelease'>;
export type DownloadOptions = OptionsOf<'download', 'tag'>;
/** The releases of one component or of all, in SemVer order. */
export declare function list(options?: ListOptions): Promise<ListReport>;
/** A version string for a build of this checkout. */
export declare function describe(options: DescribeOptions): Promise<Description>;
/** The notes of all of a component's releases. */
export declare function changelog(options: ChangelogOptions): Promise<Changelog>;
/** The bill of an orb release: each component's newest release, with checksums. */
export declare function lock(options: LockOptions): Promise<LockFile>;
/** Fetches the files of a tag or a lock file, checked before they appear. */
export declare function download(options: DownloadOptions): Promise<DownloadReport>;
export type AffectedOptions = OptionsOf<'affected'>;
export type InputsOptions = OptionsOf<'inputs', 'components'>;
/** The components whose inputs differ between two revisions. */
export declare function affected(options: AffectedOptions): Promise<AffectedReport>;
/** The inputs of one component or, with `path`, whether that file is one. */
export declare function inputs(
  options: InputsOptions & {
    readonly path: string;
  },
): Promise<PathReport>;
export declare function inputs(
  options: InputsOptions & {
    readonly path?: undefined;
  },
): Promise<InputsReport>;
export declare function inputs(options: InputsOptions): Promise<InputsReport | PathReport>;
export type ProtectOptions = OptionsOf<'protect'>;
export type VerifyOptions = OptionsOf<'verify', 'tag'>;
export type AuditOptions = OptionsOf<'audit'>;
/** Makes a host or a clone refuse changes to release tags. */
export declare function protect(options: ProtectOptions): Promise<ProtectReport>;
/** Holds a release's published files against the checksums in its tag. See `ok` for the answer. */
export declare function verify(options: VerifyOptions): Promise<VerifyReport>;
/** Finds moved, deleted, unpublished and malformed tags. See `ok` for the answer. */
export declare function audit(options?: AuditOptions): Promise<AuditReport>;
export type PlanOptions = OptionsOf<'plan', 'components'>;
export type BuildOptions = OptionsOf<'build', 'components'>;
export type ReleaseOptions = OptionsOf<'release', 'components'>;
export type PublishOptions = OptionsOf<'publish', 'components'>;
type Dry = {
  readonly dryRun: true;
};
type Real = {
  readonly dryRun?: false | undefined;
};
export interface BuildPlan {
  readonly formatVersion: 1;
  readonly builds: readonly {
    component: string;
    version: string;
    folder: string;
  }[];
}
/** What would be released, and why. */
export declare function plan(options?: PlanOptions): Promise<PlanReport>;
/** Builds components as a release would, without releasing. */
export declare function build(options: BuildOptions & Dry): Promise<BuildPlan>;
export declare function build(options: BuildOptions & Real): Promise<BuildReport>;
export declare function build(options: BuildOptions): Promise<BuildPlan | BuildReport>;
/** Builds, tags and publishes. A component that fails is listed under `failed`, and stops no other. */
export declare function release(options: ReleaseOptions & Dry): Promise<PlanReport>;
export declare function release(options: ReleaseOptions & Real): Promise<ReleaseReport>;
export declare function release(options: ReleaseOptions): Promise<PlanReport | ReleaseReport>;
/** Publishes the files of a tag that exists. */
export declare function publish(options: PublishOptions & Dry): Promise<PublishPlan>;
export declare function publish(options?: PublishOptions & Real): Promise<PublishReport>;
export declare function publish(options: PublishOptions): Promise<PublishPlan | PublishReport>;

export {};
