import { ReleaseError } from '@orb/core';
import type { Invocation } from '@orb/release';
import type { FlagName, Flags } from './flags';

export interface Outcome {
  /** What --json prints. */
  readonly document: object;
  text(): string;
  markdown?(): string;
  /** Shown on stderr, whatever the format. */
  readonly errors?: readonly string[];
  /** Set where the command ran but its answer is "no". */
  readonly failed?: boolean;
  /** Where it failed for some components only. */
  readonly failedComponents?: readonly string[];
}

export interface Command {
  readonly name: string;
  readonly summary: string;
  /** Its positional arguments, as the help shows them. */
  readonly operands?: string;
  /** Besides --json, which all take. */
  readonly flags: readonly FlagName[];
  /** Flags that this command spells or describes its own way. */
  readonly ownWords?: Partial<Record<FlagName, readonly [string, string]>>;
  run(invocation: Invocation, operands: readonly string[], flags: Flags): Promise<Outcome>;
}

export function usage(cause: string, remedy: string): ReleaseError {
  return new ReleaseError('usage', cause, remedy);
}

/** A command that promises to stay off the network may use it after --fetch. */
export function networkOf(flags: Flags): 'online' | 'offline' {
  return flags.fetch ? 'online' : 'offline';
}
