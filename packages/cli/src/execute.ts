import type { Flags } from '@orb/api';
import { formatDocument, toFailure, usage } from '@orb/core';
import type { Command, Outcome } from './command';
import { renderFailure } from './render/style';
import { terminalReporter, withoutSecrets } from './terminal';

export interface Exit {
  /** 0 done or nothing to do, 1 refused or failed, 2 wrong usage. */
  readonly status: 0 | 1 | 2;
  /** `undefined` where a failure is not one component's. */
  readonly failedComponents?: readonly string[] | undefined;
}

function print(stream: NodeJS.WriteStream, text: string): Promise<void> {
  // Waiting matters under Nx, which ends the process as soon as an executor returns.
  return new Promise((resolve) => stream.write(withoutSecrets(text, process.env), () => resolve()));
}

/** Shows a failure as its cause and remedy, and with `json` as a document too. */
export async function reportFailure(error: unknown, json: boolean): Promise<Exit> {
  const failure = toFailure(error);
  const trace =
    process.env.ORB_RELEASE_DEBUG && error instanceof Error
      ? `${(error.cause instanceof Error ? error.cause : error).stack}\n`
      : '';
  await print(process.stderr, `${renderFailure(failure)}\n${trace}`);
  if (json) await print(process.stdout, formatDocument({ formatVersion: 1, error: failure }));
  return { status: failure.code === 'usage' ? 2 : 1 };
}

function checkFormat(format: string | undefined): void {
  if (['text', 'markdown', 'json', undefined].includes(format)) return;
  throw usage(`"${format}" is not a format.`, 'Give --format one of text, markdown and json.');
}

function render(outcome: Outcome, flags: Flags): string {
  const text =
    flags.format === 'markdown' && outcome.markdown ? outcome.markdown() : outcome.text();
  return text === '' ? '' : `${text}\n`;
}

/** Runs a command and prints its outcome. Both the command line and the Nx executors end here. */
export async function execute(
  command: Command,
  operands: readonly string[],
  given: Flags,
  place: { readonly cwd: string; readonly graph?: object },
): Promise<Exit> {
  const { env } = process;
  const json = given.json === true || given.format === 'json';
  // `npm run x --dry-run` keeps the flag for npm, and leaves only this trace of it.
  const swallowed = env.npm_config_dry_run === 'true' || env.NX_DRY_RUN === 'true';
  const dryRun = given.dryRun || (swallowed && command.flags.includes('dryRun')) || undefined;
  const flags = { ...given, dryRun, json: undefined, format: undefined };
  try {
    checkFormat(given.format);
    const reporter = terminalReporter(() => process.stderr, env);
    const outcome = await command.run(
      { ...flags, ...place, env, reporter, stepOutputs: true },
      operands,
    );
    for (const error of outcome.errors ?? []) await print(process.stderr, `${error}\n`);
    await print(process.stdout, json ? formatDocument(outcome.document) : render(outcome, given));
    return { status: outcome.failed ? 1 : 0, failedComponents: outcome.failedComponents };
  } catch (error) {
    return reportFailure(error, json);
  }
}
