import { FLAGS, type Flags } from '@orb/api';
import { usage } from '@orb/core';
import { Command as Program, CommanderError } from 'commander';
import { COMMANDS } from './commands';
import { execute, reportFailure } from './execute';

declare const PACKAGE_VERSION: string;

async function main(argv: readonly string[]): Promise<number> {
  // What the completion scripts call. Its words are half typed, so no parser may see them.
  if (argv[0] === '__complete') {
    const found = await (await import('./completion')).complete(argv.slice(1), process.cwd());
    process.stdout.write(found.map((word) => `${word}\n`).join(''));
    return found.length > 0 ? 0 : 1;
  }
  let status = 0;
  const program = new Program('orb-release')
    .description('Release each binary of a monorepo on its own, with immutable tags and checksums.')
    .version(PACKAGE_VERSION)
    // Otherwise `release C --version=1.2.3` would print our version and look like a success.
    .enablePositionalOptions()
    .exitOverride()
    .configureOutput({ outputError: () => undefined });
  const named = COMMANDS.find(({ name }) => name === argv[0]);
  for (const command of named ? [named] : COMMANDS) {
    const sub = program
      .command(`${command.name} ${command.operands ?? ''}`.trim())
      .description(command.summary);
    for (const name of [...command.flags, 'json'] as const) {
      const [spelling, description] = command.ownWords?.[name] ?? FLAGS[name];
      sub.option(spelling, description);
    }
    sub.action(async () => {
      const flags = sub.opts<Flags>();
      // A flag that lacks its value takes the next word, and that word may be --dry-run.
      const swallowed = Object.values(flags).find(
        (value) => typeof value === 'string' && value.startsWith('--'),
      );
      if (swallowed)
        throw usage(
          `The flag before ${swallowed} has no value.`,
          'Give it one, as in --flag=value.',
        );

      ({ status } = await execute(command, sub.args, flags, { cwd: process.cwd() }));
    });
  }
  program
    .command('completion <shell>')
    .description('print the script that completes this command in bash, zsh or fish')
    .action(async (shell: string) => {
      process.stdout.write((await import('./completion')).completionScript(shell));
    });

  try {
    await program.parseAsync(argv, { from: 'user' });
    return status;
  } catch (error) {
    if (!(error instanceof CommanderError))
      return (await reportFailure(error, argv.includes('--json'))).status;
    if (error.exitCode === 0) return 0;
    if (error.code === 'commander.help') return 2;
    const hint = error.message.includes("'--version")
      ? 'To choose a version, use --release-as. '
      : '';
    const remedy = `${hint}See \`orb-release ${named ? `${named.name} ` : ''}--help\`.`;
    return (
      await reportFailure(
        usage(error.message.replace(/^error: /, ''), remedy),
        argv.includes('--json'),
      )
    ).status;
  }
}

// A reader such as `head` may leave early; that must not stop a release halfway.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);
void main(process.argv.slice(2)).then((status) => {
  process.exitCode = status;
  // A success leaves no work under way, so it need not wait while Node takes its heap apart.
  if (status === 0) process.stdout.write('', () => process.stderr.write('', () => process.exit()));
});
