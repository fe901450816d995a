import { ReleaseError, redact } from '@orb/core';
import { type Refs, parseRefs } from './refs';
import { type GitOptions, type GitResult, git, records, tryGit } from './run-git';

const LISTING_TIMEOUT_MS = 60_000;

/** A stalled transfer, or a prompt that nobody can answer, fails instead of hanging. */
function talk(cwd: string, args: readonly string[], options: GitOptions = {}): Promise<GitResult> {
  const attended = process.stdin.isTTY;
  const env = {
    GIT_HTTP_LOW_SPEED_LIMIT: process.env.GIT_HTTP_LOW_SPEED_LIMIT ?? '1',
    GIT_HTTP_LOW_SPEED_TIME: process.env.GIT_HTTP_LOW_SPEED_TIME ?? '120',
    ...(attended ? {} : { GIT_TERMINAL_PROMPT: '0' }),
  };
  const timeoutMs = attended ? undefined : options.timeoutMs;
  return tryGit(cwd, args, { ...options, env, timeoutMs, writesRefs: true });
}

function remoteFailed(doing: string, result: GitResult): ReleaseError {
  return new ReleaseError(
    'remote-failed',
    `Could not ${doing}: ${result.stderr}`,
    "Check the remote's URL, your credentials and the network, then run the command again.",
  );
}

export async function remoteRefs(cwd: string, remote: string, patterns: string[]): Promise<Refs> {
  const result = await talk(cwd, ['ls-remote', '--', remote, ...patterns], {
    timeoutMs: LISTING_TIMEOUT_MS,
  });
  if (result.status !== 0) throw remoteFailed(`list the tags of ${remote}`, result);
  return parseRefs(result.stdout.toString());
}

export async function fetchRefs(
  cwd: string,
  remote: string,
  refspecs: readonly string[],
  unshallow = false,
): Promise<void> {
  // With `fetch.prune` set, git would delete local tags that the remote lacks.
  const flags = ['--quiet', '--no-tags', '--no-prune', '--no-write-fetch-head', '--no-auto-gc'];
  const args = [
    'fetch',
    ...flags,
    '--no-recurse-submodules',
    ...(unshallow ? ['--unshallow'] : []),
  ];
  const input = refspecs.map((refspec) => `${refspec}\n`).join('');
  const result = await talk(cwd, [...args, '--stdin', '--', remote], { input });
  if (result.status !== 0) throw remoteFailed(`fetch from ${remote}`, result);
}

/** With a `push.*` setting git could send more than it was asked to. */
const PUSH = ['push', '--porcelain', '--no-follow-tags', '--recurse-submodules=no'];

/** Fails if the remote would not let us start a push. It sends nothing. */
export async function checkPushAccess(cwd: string, remote: string, commit: string): Promise<void> {
  const args = [...PUSH, '--dry-run', '--no-verify', '--', remote];
  const result = await talk(cwd, [...args, `${commit}:refs/tags/orb-release-access-check`], {
    timeoutMs: LISTING_TIMEOUT_MS,
  });
  if (result.status !== 0) throw remoteFailed(`push to ${remote}`, result);
}

export interface PushResult {
  /**
   * `refused`: a rule or hook said no. `contended`: a ref existed or was locked. Nothing changed
   * in either case. `unknown`: no verdict arrived, so the push may or may not have landed.
   */
  readonly outcome: 'pushed' | 'refused' | 'contended' | 'unknown';
  readonly detail: string;
}

export function classifyPush({ status, stdout, stderr }: GitResult): PushResult {
  const lines = redact(stdout.toString()).split('\n');
  const failures = lines.filter((line) => line.startsWith('!\t'));
  // A pre-push hook writes to git's own output, ahead of git's report.
  const report = lines.findIndex(
    (line, at) => line.startsWith('To ') && /^.\t/.test(lines[at + 1] ?? ''),
  );
  const said = lines
    .slice(0, report < 0 ? undefined : report)
    .filter((line) => line !== '' && !failures.includes(line));
  const verdicts = failures.map((line) => line.slice(line.indexOf(':') + 1));
  const detail = [...said, stderr, ...verdicts].join('\n');
  if (status === 0) return { outcome: 'pushed', detail };
  if (failures.length > 0 && failures.every((line) => /\t\[(remote )?rejected\]/.test(line))) {
    // A failed transaction is also reported for the refs beside one that a rule refused.
    const unexplained = failures.every((line) => line.includes('transaction failed'));
    const busy = /stale info|already exists|cannot lock|failed to (update|lock)/.test(detail);
    return { outcome: busy || unexplained ? 'contended' : 'refused', detail };
  }
  const localHook = status === 1 && failures.length === 0 && !/^(fatal|error: RPC)/m.test(stderr);
  const turnedAway = /does not support --atomic|RPC failed; HTTP 403/.test(stderr);
  return { outcome: localHook || turnedAway ? 'refused' : 'unknown', detail };
}

/** Creates all of `refs` on one object, or none. It never moves a ref that exists. */
export async function pushNewRefs(
  cwd: string,
  remote: string,
  object: string,
  refs: readonly string[],
): Promise<PushResult> {
  // Outside refs/tags git would fast-forward an existing ref; an empty lease demands there be none.
  const leases = refs.map((ref) => `--force-with-lease=${ref}:`);
  const atomic = refs.length > 1 ? ['--atomic'] : [];
  const refspecs = refs.map((ref) => `${object}:${ref}`);
  return classifyPush(await talk(cwd, [...PUSH, ...atomic, ...leases, '--', remote, ...refspecs]));
}

export interface RemoteUrls {
  readonly fetch: string;
  readonly push: readonly string[];
}

/** As git uses them, after `insteadOf` and `pushInsteadOf`. They may hold credentials. */
export async function remoteUrls(cwd: string, remote: string): Promise<RemoteUrls> {
  const urls = async (...flags: string[]): Promise<string[]> =>
    records(await git(cwd, ['remote', 'get-url', ...flags, '--', remote]));
  const [[fetch = ''], push] = await Promise.all([urls(), urls('--push', '--all')]);
  return { fetch, push };
}

/**
 * Whether what is pushed to a remote can then be fetched from it, tried with a ref that is no
 * branch or tag and is deleted again. `undefined` if the host takes no such ref.
 */
export async function pushesArrive(
  cwd: string,
  remote: string,
  commit: string,
): Promise<boolean | undefined> {
  const ref = `refs/orb-release-check/${crypto.randomUUID()}`;
  const push = (source: string): Promise<GitResult> =>
    talk(cwd, [...PUSH, '--no-verify', '--', remote, `${source}:${ref}`], {
      timeoutMs: LISTING_TIMEOUT_MS,
    });
  if (!(await push(commit)).stdout.toString().includes('\n*\t')) return undefined;
  try {
    return (await remoteRefs(cwd, remote, [ref])).has(ref);
  } finally {
    await push('');
  }
}
