import type { Context, FlagName, Flags } from '@orb/api';
import type { Failure, Reporter } from '@orb/core';

export interface Outcome {
  /** What --json prints. */
  readonly document: object;
  text(): string;
  markdown?(): string;
  /** The components that it failed for. They are shown on stderr, whatever the format. */
  readonly failures?: readonly (Failure & {
    readonly component: string;
    readonly cause?: unknown;
  })[];
  /** Set where the command ran but its answer is "no". */
  readonly failed?: boolean;
}

export type CommandRequest = Context &
  Flags & { readonly cwd: string; readonly reporter: Reporter };

export interface Command {
  readonly name: string;
  readonly summary: string;
  /** Its positional arguments, as the help shows them. */
  readonly operands?: string;
  /** Besides --json, which all take. */
  readonly flags: readonly FlagName[];
  /** Flags that this command spells or describes its own way. */
  readonly ownWords?: Partial<Record<FlagName, readonly [string, string]>>;
  run(request: CommandRequest, operands: readonly string[]): Promise<Outcome>;
}
