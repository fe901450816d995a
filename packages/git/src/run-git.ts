import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { ReleaseError, hasCode, redact } from '@orb/core';

export interface GitOptions {
  readonly input?: string | Buffer;
  readonly env?: Readonly<Record<string, string | undefined>>;
  /**
   * For commands that take git's locks. Without a terminal they get a process group of their own,
   * so that killing our job neither leaves a lock file nor cuts an atomic update in half.
   */
  readonly writesRefs?: boolean;
  readonly timeoutMs?: number | undefined;
}

export interface GitResult {
  readonly status: number;
  readonly stdout: Buffer;
  readonly stderr: string;
}

/** Keeps the user's configuration and locale out of what we parse. */
const NEUTRAL_ENV = {
  LC_ALL: 'C',
  GIT_OPTIONAL_LOCKS: '0',
  GIT_NO_REPLACE_OBJECTS: '1',
  GIT_EDITOR: 'false',
};
const NEUTRAL_ARGS = ['--no-pager', '-c', 'color.ui=false', '-c', 'core.quotePath=false'];

/** Arguments go to git as they are: no shell stands between. */
export function spawnGit(
  cwd: string,
  args: readonly string[],
  options: GitOptions = {},
): ChildProcessWithoutNullStreams {
  const unattended = (): boolean => !process.stdin.isTTY && process.platform !== 'win32';
  const child = spawn('git', [...NEUTRAL_ARGS, ...args], {
    cwd,
    env: { ...process.env, ...NEUTRAL_ENV, ...options.env },
    detached: options.writesRefs === true && unattended(),
  });
  // A git that exits early closes its input; its exit status tells why.
  child.stdin.on('error', () => undefined);
  return child;
}

export function gitUnavailable(error: Error): Error {
  if (!hasCode(error, 'ENOENT')) return error;
  return new ReleaseError(
    'git-missing',
    'git could not be started.',
    'Install git and put it on PATH.',
  );
}

/** Runs git and leaves its exit status to the caller. */
export function tryGit(
  cwd: string,
  args: readonly string[],
  options: GitOptions = {},
): Promise<GitResult> {
  return new Promise((resolve, reject) => {
    const child = spawnGit(cwd, args, options);
    const stdout: Buffer[] = [];
    const stderr: Buffer[] = [];
    child.stdout.on('data', (chunk: Buffer) => stdout.push(chunk));
    child.stderr.on('data', (chunk: Buffer) => stderr.push(chunk));
    const giveUp = (): void => {
      stderr.push(Buffer.from('\nno answer in time'));
      child.kill();
      // A helper such as ssh can outlive git and hold these open.
      child.stdout.destroy();
      child.stderr.destroy();
    };
    const timer = options.timeoutMs ? setTimeout(giveUp, options.timeoutMs).unref() : undefined;
    child.on('error', (error) => reject(gitUnavailable(error)));
    child.on('close', () => clearTimeout(timer));
    child.on('close', (status) =>
      resolve({
        status: status ?? 128,
        stdout: Buffer.concat(stdout),
        stderr: redact(Buffer.concat(stderr).toString().trim()),
      }),
    );
    child.stdin.end(options.input);
  });
}

export function gitFailed(command: string | undefined, stderr: string): ReleaseError {
  return new ReleaseError(
    'git-failed',
    `git ${command} failed: ${stderr || 'it gave no reason'}`,
    'Fix what git reports, then run the command again.',
  );
}

/** Runs git and returns what it printed. A failure is always an error, never an empty answer. */
export async function git(
  cwd: string,
  args: readonly string[],
  options: GitOptions = {},
): Promise<string> {
  const result = await tryGit(cwd, args, options);
  if (result.status !== 0) throw gitFailed(args[0], result.stderr);
  return result.stdout.toString();
}

/** The non-empty records of git's output. */
export function records(output: string, separator = '\n'): string[] {
  return output.split(separator).filter((record) => record !== '');
}
