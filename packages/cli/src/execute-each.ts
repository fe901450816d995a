import { type Flags, refusalsOf } from '@orb/api';
import { hasCode } from '@orb/core';
import type { Command, Outcome } from './command';
import {
  type Place,
  failureText,
  print,
  reportFailure,
  runCommand,
  showOutcome,
  wantsJson,
} from './execute';
import { Panes } from './execute-panes';
import { type Share, earlyShare, failedShare, shareOf } from './execute-share';
import { terminalReporter, withoutSecrets } from './terminal';

/** `text` is all that the run said of the component, its build's output included. */
export interface ComponentResult extends Share {
  readonly component: string;
}

/** A command refuses all its names for one of these. Nx picks the names from the working tree, not from the commit. */
const WRONG_NAME = ['unknown-component', 'not-a-binary', 'not-released'];

export function resultOf(component: string, share: Share, log = ''): ComponentResult {
  const safe = (text: string): string => withoutSecrets(text, process.env);
  const rows = share.rows.map(([verdict, detail]) => [verdict, safe(detail)] as const);
  return { component, success: share.success, text: safe(log + share.text), rows };
}

/**
 * Runs and prints a command as `execute` does, and gives each component's own result: to `early`
 * for those that are over before the rest, and in the end for all.
 */
export async function executeEach(
  command: Command,
  components: readonly string[],
  flags: Flags,
  place: Place,
  early: (result: ComponentResult) => void,
): Promise<ComponentResult[]> {
  const panes = new Panes(components);
  const shares = new Map<string, Share>();
  const reporter = panes.recording(
    terminalReporter(() => process.stderr, process.env),
    (name, result) => {
      const share = earlyShare(result, name, place.cwd);
      shares.set(name, share);
      early(resultOf(name, share, panes.textOf(name)));
    },
  );

  async function runRest(error: unknown): Promise<[string[], Outcome]> {
    if (!hasCode(error, ...WRONG_NAME)) throw error;
    const refusals = await refusalsOf({ ...place, configuration: flags.configuration }, components);
    const rest = components.filter((name) => !refusals.has(name));
    if (components.length === 1 || refusals.size === 0) throw error;
    for (const [name, refusal] of refusals) shares.set(name, failedShare(refusal));
    if (rest.length === 0) throw error;
    for (const [name, refusal] of refusals)
      await print(process.stderr, failureText(refusal, refusal, name));
    return [rest, await runCommand(command, rest, flags, place, reporter)];
  }

  let stopped: Share | undefined;
  try {
    const [ran, outcome] = await runCommand(command, components, flags, place, reporter).then(
      (outcome) => [components, outcome] as const,
      runRest,
    );
    for (const name of ran) shares.set(name, shareOf(outcome, name, place.cwd));
    await showOutcome(outcome, flags);
  } catch (error) {
    stopped = failedShare(error);
    await reportFailure(error, wantsJson(flags));
  }
  return components.flatMap((name) => {
    const share = shares.get(name);
    // A release that was made stays on record, though the run then failed.
    const whole =
      share?.success && stopped
        ? {
            success: false,
            text: share.text + stopped.text,
            rows: [...share.rows, ...stopped.rows],
          }
        : (share ?? stopped);
    return whole ? resultOf(name, whole, panes.textOf(name)) : [];
  });
}
