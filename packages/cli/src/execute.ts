import type { Flags } from '@orb/api';
import { type Failure, type Reporter, formatDocument, toFailure, usage } from '@orb/core';
import type { Command, Outcome } from './command';
import { renderFailure } from './render/style';
import { terminalReporter, withoutSecrets } from './terminal';

export interface Exit {
  /** 0 done or nothing to do, 1 refused or failed, 2 wrong usage. */
  readonly status: 0 | 1 | 2;
}

export interface Place {
  readonly cwd: string;
  readonly graph?: object;
}

export function print(stream: NodeJS.WriteStream, text: string): Promise<void> {
  // Waiting matters under Nx, which ends the process as soon as an executor returns.
  return new Promise((resolve) => stream.write(withoutSecrets(text, process.env), () => resolve()));
}

/** A failure's cause and remedy, and under ORB_RELEASE_DEBUG the stack of what was thrown. */
export function failureText(failure: Failure, thrown: unknown, component?: string): string {
  const trace =
    process.env.ORB_RELEASE_DEBUG && thrown instanceof Error
      ? `${(thrown.cause instanceof Error ? thrown.cause : thrown).stack}\n`
      : '';
  return `${renderFailure(failure, component)}\n${trace}`;
}

/** Shows a failure as its cause and remedy, and with `json` as a document too. */
export async function reportFailure(error: unknown, json: boolean): Promise<Exit> {
  const failure = toFailure(error);
  await print(process.stderr, failureText(failure, error));
  if (json) await print(process.stdout, formatDocument({ formatVersion: 1, error: failure }));
  return { status: failure.code === 'usage' ? 2 : 1 };
}

export function wantsJson({ json, format }: Flags): boolean {
  return json === true || format === 'json';
}

function checkFormat(format: string | undefined): void {
  if (['text', 'markdown', 'json', undefined].includes(format)) return;
  throw usage(`"${format}" is not a format.`, 'Give --format one of text, markdown and json.');
}

function render(outcome: Outcome, flags: Flags): string {
  if (wantsJson(flags)) return formatDocument(outcome.document);
  const text =
    flags.format === 'markdown' && outcome.markdown ? outcome.markdown() : outcome.text();
  return text === '' ? '' : `${text}\n`;
}

/** Both the command line and the Nx executors end here. */
export async function runCommand(
  command: Command,
  operands: readonly string[],
  given: Flags,
  place: Place,
  reporter: Reporter,
): Promise<Outcome> {
  const { env } = process;
  checkFormat(given.format);
  // `npm run x --dry-run` keeps the flag for npm, and leaves only this trace of it.
  const swallowed = env.npm_config_dry_run === 'true' || env.NX_DRY_RUN === 'true';
  const dryRun = given.dryRun || (swallowed && command.flags.includes('dryRun')) || undefined;
  if (env.NX_TASK_TARGET_TARGET && !dryRun && ['release', 'publish'].includes(command.name))
    (await import('./execute-uncached')).refuseInCachedTask(place.cwd, env);
  const flags = { ...given, dryRun, json: undefined, format: undefined };
  return command.run({ ...flags, ...place, env, reporter, stepOutputs: true }, operands);
}

export async function showOutcome(outcome: Outcome, flags: Flags): Promise<Exit> {
  for (const failure of outcome.failures ?? [])
    await print(process.stderr, failureText(failure, failure.cause, failure.component));
  await print(process.stdout, render(outcome, flags));
  return { status: outcome.failed ? 1 : 0 };
}

/** Runs a command and prints its outcome. */
export async function execute(
  command: Command,
  operands: readonly string[],
  flags: Flags,
  place: Place,
): Promise<Exit> {
  try {
    const reporter = terminalReporter(() => process.stderr, process.env);
    return await showOutcome(await runCommand(command, operands, flags, place, reporter), flags);
  } catch (error) {
    return reportFailure(error, wantsJson(flags));
  }
}
