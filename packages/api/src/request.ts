import { type Reporter, didYouMean, usage } from '@orb/core';
import {
  COMMAND_FLAGS,
  type CommandName,
  FLAGS,
  type FlagName,
  type FlagsOf,
  takesValue,
} from './flags';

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

/** What the command takes as words after its name. */
export interface Operands {
  readonly components?: readonly string[] | undefined;
  readonly tag?: string | undefined;
  readonly orbRelease?: string | false | undefined;
}

export type OptionsOf<Name extends CommandName, Operand extends keyof Operands = never> = Context &
  Omit<FlagsOf<Name>, 'orbRelease'> &
  Pick<Operands, Operand | (keyof FlagsOf<Name> & 'orbRelease')>;

const CONTEXT = ['cwd', 'env', 'reporter', 'stepOutputs', 'graph'];

/** In `list` the flag alone stands for any channel. */
function isValid(command: CommandName, name: FlagName, value: unknown): boolean {
  if (!takesValue(name)) return typeof value === 'boolean';
  if (name === 'orbRelease' && value === false) return true;
  const mayBeBare = FLAGS[name][0].includes('[') || (command === 'list' && name === 'prerelease');
  return typeof value === 'string' || (mayBeBare && value === true);
}

/** A misspelt `dryRun` must not end in a release, so nothing unknown is passed over. */
export function checkRequest(
  command: CommandName,
  operand: keyof Operands | undefined,
  request: unknown,
): void {
  if (typeof request !== 'object' || request === null || Array.isArray(request))
    throw usage(`${command} takes one object.`, 'Give it one, as in { components: ["orb-ui"] }.');
  const known: string[] = [...CONTEXT, ...COMMAND_FLAGS[command], ...(operand ? [operand] : [])];
  for (const [name, value] of Object.entries(request) as [string, unknown][]) {
    if (value === undefined || CONTEXT.includes(name)) continue;
    if (!known.includes(name)) {
      throw usage(
        `${command} has no option "${name}".`,
        `${didYouMean(name, known)}It takes ${known.join(', ')}.`,
      );
    }
    if (name === 'components') {
      if (Array.isArray(value) && value.every((item) => typeof item === 'string')) continue;
      throw usage(
        '"components" is not a list of names.',
        'Give one, as in { components: ["orb-ui"] }.',
      );
    }
    const [spelling] = FLAGS[name as FlagName];
    // An unset shell variable must not turn `--prerelease=$CHANNEL` into something else.
    if (value === '')
      throw usage(`${spelling} was given an empty value.`, 'Give it a value, or leave it out.');
    if (isValid(command, name as FlagName, value)) continue;
    const wanted = takesValue(name as FlagName) ? 'text' : 'true or false';
    throw usage(`"${name}" is a ${typeof value}.`, `Give it ${wanted}, or leave it out.`);
  }
}

/** The one component that a command is about, if one is named. */
export function soleComponent({ components = [] }: Operands): string | undefined {
  if (components.length <= 1) return components[0];
  throw usage('This takes one component.', 'Call it once for each.');
}

export function required(value: string | undefined, what: string): string {
  if (value !== undefined) return value;
  throw usage(`No ${what} is named.`, `Name the ${what}.`);
}

/** The request as the packages below take it. */
export function argumentsOf<R extends Operands>(
  request: R,
): Omit<R, keyof Operands> & { components: readonly string[]; orbRelease: string | undefined } {
  const { components = [], orbRelease } = request;
  return { ...request, components, orbRelease: orbRelease === false ? 'false' : orbRelease };
}
