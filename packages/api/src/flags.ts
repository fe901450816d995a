/** Each flag as it is typed, and what it does. The command, the Nx targets and the API share them. */
export const FLAGS = {
  affected: ['--affected', 'release every component whose inputs changed'],
  allTags: ['--all-tags', 'cover every tag, not release tags alone'],
  apply: ['--apply', 'with --github: create the rulesets and turn on immutable releases'],
  artifacts: ['--artifacts <dir>', 'use the files in this folder and build nothing'],
  base: ['--base <rev>', 'the revision to compare from'],
  configuration: [
    '--configuration <name>',
    'the configuration of the Nx target that builds a project',
  ],
  contains: ['--contains <rev>', 'only releases that contain this commit'],
  deep: ['--deep', 'also verify the files of every release'],
  dryRun: ['--dry-run', 'show what would be done and change nothing'],
  fetch: ['--fetch', 'first fetch the tags and history that this clone lacks'],
  force: ['--force', 'release though unchanged; it never overwrites'],
  format: ['--format <format>', 'text, markdown or json'],
  from: ['--from <dir>', 'read this directory destination instead of the usual sources'],
  github: ['--github', "print GitHub's tag rulesets"],
  head: ['--head <rev>', 'the revision to compare to (default: HEAD)'],
  json: ['--json', 'print one JSON document; all else goes to stderr'],
  lock: ['--lock <file>', 'the lock file whose releases to fetch'],
  lto: ['--no-lto', 'build without link-time optimisation, as pull requests do'],
  merged: ['--merged [rev]', 'only releases reachable from this commit (default: HEAD)'],
  orbRelease: ['--orb-release <AA>', 'the orb release, such as KK; false for no suffix'],
  out: ['--out <path>', 'where to write the result'],
  path: ['--path <file>', 'say whether this one file counts, and why'],
  plan: ['--plan <file>', 'follow a plan saved with `plan --out`'],
  pointsAt: ['--points-at [rev]', 'only releases of this commit (default: HEAD)'],
  prePush: ['--pre-push', 'install the hook in this clone'],
  preReceive: ['--pre-receive <bare-repo>', "install the hook in a server's repository"],
  prerelease: ['--prerelease <channel>', 'a prerelease channel, such as beta'],
  push: ['--no-push', 'build and tag in this clone only; the next run completes the release'],
  rebuild: ['--rebuild', 'also build the tag again, and compare that with its checksums'],
  releaseAs: ['--release-as <X.Y.Z>', 'use this version instead of the next one'],
  remote: ['--remote <name>', 'the git remote that holds the tags, instead of the "remote" option'],
  requireSignature: ['--require-signature', 'fail unless a trusted key signed the tag'],
  sign: ['--sign', "sign the tag with git's configured key"],
  since: ['--since <date>', 'hide warnings about tags older than this ISO date'],
  strict: ['--strict', 'fail on warnings too'],
  tag: ['--tag <tag>', "the release tag (default: the CI's ref)"],
} as const;

export type FlagName = keyof typeof FLAGS;

type ValueOf<Spelling> = Spelling extends `${string}<${string}`
  ? string
  : Spelling extends `${string}[${string}`
    ? string | true
    : boolean;

export type Flags = { readonly [Name in FlagName]?: ValueOf<(typeof FLAGS)[Name][0]> | undefined };

export function takesValue(name: FlagName): boolean {
  return FLAGS[name][0].includes(' ');
}

const VERSION_FLAGS = ['orbRelease', 'prerelease', 'releaseAs', 'force'] as const;

/** The flags of each command, besides those that only choose how it prints. */
export const COMMAND_FLAGS = {
  plan: [...VERSION_FLAGS, 'fetch', 'out', 'dryRun', 'remote'],
  build: ['out', 'plan', ...VERSION_FLAGS, 'lto', 'configuration', 'fetch', 'dryRun', 'remote'],
  release: [
    'affected',
    'dryRun',
    ...VERSION_FLAGS,
    'artifacts',
    'plan',
    'push',
    'sign',
    'configuration',
    'fetch',
    'remote',
  ],
  publish: ['tag', 'artifacts', 'configuration', 'dryRun', 'fetch', 'remote'],
  affected: ['base', 'head', 'fetch'],
  inputs: ['path', 'fetch'],
  protect: ['github', 'apply', 'preReceive', 'prePush', 'allTags', 'remote'],
  verify: ['requireSignature', 'rebuild', 'remote'],
  audit: ['deep', 'strict', 'since', 'remote'],
  list: ['orbRelease', 'prerelease', 'contains', 'merged', 'pointsAt', 'fetch', 'remote'],
  describe: ['fetch', 'remote'],
  changelog: ['fetch', 'remote'],
  lock: ['out', 'prerelease', 'remote'],
  download: ['lock', 'out', 'from', 'remote'],
} as const satisfies Record<string, readonly FlagName[]>;

export type CommandName = keyof typeof COMMAND_FLAGS;
export type FlagsOf<Name extends CommandName> = Pick<Flags, (typeof COMMAND_FLAGS)[Name][number]>;
