import { formatDocument, toFailure } from '@orb/core';
import type { Invocation } from '@orb/release';
import { type Command, type Outcome, usage } from './command';
import { FLAGS, type Flags, takesValue } from './flags';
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
  const trace = process.env.ORB_RELEASE_DEBUG && error instanceof Error ? `${error.stack}\n` : '';
  await print(process.stderr, `${renderFailure(failure)}\n${trace}`);
  if (json) await print(process.stdout, formatDocument({ formatVersion: 1, error: failure }));
  return { status: failure.code === 'usage' ? 2 : 1 };
}

function checkFlags(command: Command, flags: Flags): void {
  // An unset shell variable must not turn `--prerelease=$CHANNEL` into something else.
  const empty = command.flags.find((name) => takesValue(name) && flags[name] === '');
  if (empty)
    throw usage(
      `${FLAGS[empty][0]} was given an empty value.`,
      'Give it a value, or leave it out.',
    );
  if (!['text', 'markdown', 'json', undefined].includes(flags.format)) {
    throw usage(
      `"${flags.format}" is not a format.`,
      'Give --format one of text, markdown and json.',
    );
  }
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
  place: Pick<Invocation, 'cwd' | 'graph'>,
): Promise<Exit> {
  const { env } = process;
  const json = given.json === true || given.format === 'json';
  // `npm run x --dry-run` keeps the flag for npm, and leaves only this trace of it.
  const swallowed = env.npm_config_dry_run === 'true' || env.NX_DRY_RUN === 'true';
  const flags = swallowed ? { ...given, dryRun: true } : given;
  try {
    checkFlags(command, flags);
    const reporter = terminalReporter(() => process.stderr, env);
    const outcome = await command.run({ ...place, env, reporter }, operands, flags);
    for (const error of outcome.errors ?? []) await print(process.stderr, `${error}\n`);
    await print(process.stdout, json ? formatDocument(outcome.document) : render(outcome, flags));
    return { status: outcome.failed ? 1 : 0, failedComponents: outcome.failedComponents };
  } catch (error) {
    return reportFailure(error, json);
  }
}
