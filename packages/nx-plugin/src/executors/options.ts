import { FLAGS, type FlagName, type Flags, takesValue } from '@orb/api';
import { COMMANDS, type Command } from '@orb/cli';
import { didYouMean, usage } from '@orb/core';
import { TARGETS, type TargetName } from '../targets';

export type ExecutorOptions = Readonly<Record<string, unknown>>;

export function commandOf(target: TargetName): Command {
  const command = COMMANDS.find(({ name }) => name === TARGETS[target]);
  if (!command) throw new Error(`No command serves ${target}.`);
  return command;
}

/** Nx chooses the components, so --affected has no meaning on a target. */
function flagsOf(target: TargetName): FlagName[] {
  return [...commandOf(target).flags.filter((name) => name !== 'affected'), 'json'];
}

/** Nx's help shows `type`, and its check follows `anyOf`. */
function property(type: string, description: string): object {
  const anyOf = ['string', 'number', 'boolean', 'array'].map((any) => ({ type: any }));
  return { type, description, anyOf };
}

/** The schema lets any value through to `toFlags`: in a batch, Nx's own refusals are a crash without a message. */
export function executorSchema(target: TargetName): object {
  const { ownWords, summary } = commandOf(target);
  const flags = flagsOf(target).map((name) => {
    const words = (ownWords?.[name] ?? FLAGS[name]).join(': ');
    return [name, property(takesValue(name) ? 'string' : 'boolean', words)] as const;
  });
  return {
    version: 2,
    title: target,
    description: summary,
    type: 'object',
    properties: {
      component: property('string', "The component's name, where it is not the project's."),
      ...Object.fromEntries(flags),
    },
  };
}

/** For a boolean, Nx turns any text with "true" or "false" in it into one: `--dry-run=true,` into false. */
export function asTyped(
  options: ExecutorOptions,
  overrides: ExecutorOptions = {},
): ExecutorOptions {
  const typed = Object.entries(overrides)
    .map(
      ([flag, value]) =>
        [flag.replace(/-(.)/g, (_, next: string) => next.toUpperCase()), value] as const,
    )
    .filter(([name, value]) => typeof value === 'string' && typeof options[name] === 'boolean');
  return { ...options, ...Object.fromEntries(typed) };
}

function toFlag(name: FlagName, value: unknown): string | boolean {
  const [spelling] = FLAGS[name];
  if (takesValue(name)) {
    const isText =
      typeof value === 'string' ||
      typeof value === 'number' ||
      (name === 'orbRelease' && value === false);
    if (isText) return String(value);
    throw usage(`${spelling} needs one value.`, 'Give it once, as in --flag=value.');
  }
  if (value === true || value === 'true') return true;
  if (value === false || value === 'false') return false;
  throw usage(
    `${spelling} takes no value, but got ${JSON.stringify(value)}.`,
    'Give it alone, after the project.',
  );
}

export function toFlags(target: TargetName, options: ExecutorOptions): Flags {
  const known: readonly string[] = flagsOf(target);
  const unknown = Object.keys(options).find(
    (name) => name !== 'component' && !known.includes(name),
  );
  if (unknown === '_')
    throw usage(
      `${target} takes one project.`,
      `For several, use \`nx run-many -t ${target} -p a,b\`.`,
    );
  if (unknown !== undefined) {
    const spellings = flagsOf(target).map((name) => FLAGS[name][0].replace(/ .*/, ''));
    throw usage(
      `${target} has no option --${unknown}.`,
      `${didYouMean(`--${unknown}`, spellings)}It takes ${spellings.join(', ')}.`,
    );
  }
  const given = flagsOf(target).filter((name) => options[name] !== undefined);
  return Object.fromEntries(given.map((name) => [name, toFlag(name, options[name])]));
}
