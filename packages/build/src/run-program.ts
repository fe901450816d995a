import { StringDecoder } from 'node:string_decoder';
import {
  type Environment,
  ReleaseError,
  type Reporter,
  TOKEN_VARIABLES,
  quoteForSh,
  redact,
} from '@orb/core';
import { $, which } from 'zx/core';

const KEPT_CHARACTERS = 16_000;

export interface RunOptions {
  readonly cwd: string;
  readonly env: Environment;
  /** Without one, the program runs silently. */
  readonly reporter?: Reporter;
  /** Sees each line of stdout, and keeps it from the reporter by returning true. */
  readonly consume?: (line: string) => boolean;
  /** For a long run: what a terminal shows while it lasts. */
  readonly label?: string;
  /** Such as `022`. By default ours. */
  readonly umask?: string;
}

export interface RunResult {
  /** Such as `exit status 101`; undefined on success. */
  readonly failure: string | undefined;
  /** The end of what it printed, without secrets. */
  readonly output: string;
}

/** Whole lines only, so that neither a secret nor a JSON message is cut between two chunks. */
function lineSplitter(emit: (line: string) => void): (chunk: Buffer | string) => void {
  const decoder = new StringDecoder();
  let pending = '';
  return (chunk) => {
    for (const piece of decoder.write(chunk).split(/(?<=[\r\n])/)) {
      pending += piece;
      if (!/[\r\n]$/.test(piece)) continue;
      emit(pending);
      pending = '';
    }
  };
}

/** Runs a program with these exact arguments. It gets no stdin, and never writes to our stdout. */
export async function runProgram(argv: readonly string[], options: RunOptions): Promise<RunResult> {
  const { cwd, env, reporter, consume, label, umask } = options;
  const work = label === undefined ? undefined : reporter?.working?.(label);
  const secrets = TOKEN_VARIABLES.map((name) => env[name]);
  let output = '';
  const show = (line: string): void => {
    const safe = redact(line, secrets);
    output = (output + safe).slice(-KEPT_CHARACTERS);
    reporter?.output(safe);
    if (safe.trim() !== '') work?.update(safe.trim());
  };
  const streams = {
    stdout: lineSplitter((line) => {
      if (!consume?.(line)) show(line);
    }),
    stderr: lineSplitter(show),
  };
  const result = await $({
    cwd,
    env: { ...env },
    shell: 'sh',
    prefix: umask === undefined ? 'exec ' : `umask ${umask}; exec `,
    postfix: '',
    quote: quoteForSh,
    stdio: ['ignore', 'pipe', 'pipe'],
    nothrow: true,
    // zx ends each stream with a newline, so no partial line is left over.
    log: (entry) => {
      if (entry.kind === 'stdout' || entry.kind === 'stderr') streams[entry.kind](entry.data);
    },
  })`${argv}`;
  work?.finish();
  if (result.ok) return { failure: undefined, output };
  if (result.signal) return { failure: `signal ${result.signal}`, output };
  if (result.cause) return { failure: `the error "${result.cause.message}"`, output };
  return { failure: `exit status ${result.exitCode}`, output };
}

export async function isOnPath(program: string, env: Environment): Promise<boolean> {
  return (await which(program, { path: env.PATH ?? env.Path, nothrow: true })) !== null;
}

export function missingTool(program: string, remedy: string): ReleaseError {
  return new ReleaseError('missing-tool', `${program} is not installed, or not on PATH.`, remedy);
}
